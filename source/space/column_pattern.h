#pragma once

#include <bmz/cell/shape.h>

#include <map>
#include <vector>

namespace bmz
{
/// How a cell of a wall layer follows from the side of the parent cell that it is built under.
/// Under any cell but a triangle it is turned like its parent.
struct ColumnPattern
{
  Shape shape = Shape::quadrilateral;
  /// The sides toward the wall and toward the parent.
  int wall_side = 0, top_side = 0;
  /// Whether the flanks run from the wall to the top.
  bool rises = true;

  /// One of the cell's unknowns. Each unknown of the wall has a stack of them above it.
  struct Function
  {
    /// The parent's function that it stands on.
    int source;
    /// Its place in this cell's share of the stack: 0 on the wall's side, `per_layer` on the top.
    int slot;
    int per_layer;
  };
  std::vector<Function> functions;

  /// The other sides, each with the parent's vertices that it stands on.
  std::vector<std::pair<int, std::vector<int>>> flanks;
};

class ColumnPatterns
{
public:
  ColumnPatterns(int dim, int bubbles_per_edge);

  const ColumnPattern &on(Shape parent, int side);
  /// The unknowns of a layer's cell.
  int n_functions() const;

private:
  Shape shape;
  int bubbles_per_edge;
  std::map<std::pair<Shape, int>, ColumnPattern> known;
};
} // namespace bmz

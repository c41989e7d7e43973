#pragma once

#include <bmz/mesh/local_mesh.h>

#include <map>
#include <tuple>
#include <vector>

namespace bmz
{
/// How the cells of one wall layer follow from the side of the parent cell that they are built
/// under. Under a box that is one box, turned like its parent. Under a triangle it is a
/// quadrilateral, and under a tetrahedron a prism that is cut into three tetrahedra.
struct ColumnPattern
{
  Shape shape = Shape::quadrilateral;

  /// One of a cell's unknowns. Each unknown of the wall has a stack of them above it.
  struct Function
  {
    /// The parent's function that it stands on. A tetrahedron has none on its edges, so over flank
    /// k this is on_flank + k.
    int source;
    /// Its place in this layer's fraction of the stack: 0 on the wall's side, `per_layer` on the
    /// top.
    int slot;
    int per_layer;
  };
  static constexpr int on_flank = 100;
  /// For each cell of a layer.
  std::vector<std::vector<Function>> cells;

  struct Side
  {
    int cell, side;
  };
  /// The sides toward the wall and toward the parent, and those between the layer's cells.
  Side wall{}, top{};
  std::vector<std::array<Side, 2>> joints;

  struct Flank
  {
    /// The parent's vertices that it stands on.
    std::vector<int> ends;
    /// The next column lists them in the same order.
    std::vector<Side> sides;
  };
  std::vector<Flank> flanks;
  /// In 2D, whether the flanks run from the wall to the top.
  bool rises = true;

  int n_cells() const { return static_cast<int>(cells.size()); }
};

/// Whether the edge between two points runs forward. Its two ends, and its periodic copies, agree
/// on that.
bool runs_forward(const LocalMesh &mesh, const Point &from, const Point &to);

class ColumnPatterns
{
public:
  explicit ColumnPatterns(int bubbles_per_edge) : bubbles_per_edge(bubbles_per_edge) {}

  const ColumnPattern &on(const LocalMesh &mesh, const LocalFace &face);

private:
  int bubbles_per_edge;
  std::map<std::tuple<Shape, int, std::vector<int>>, ColumnPattern> known;
};
} // namespace bmz

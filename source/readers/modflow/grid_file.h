#pragma once

#include <bmz/readers/modflow.h>

#include "outline.h"

namespace bmz::modflow
{
/// The active cells of a model, in the grid's own axes.
struct Grid
{
  /// What messages call it.
  std::string name;
  ModflowLayout layout;
  /// For each node: its cell, or -1.
  std::vector<int> cell_of;

  /// For each node of a layer, or none if no active cell stands there.
  std::vector<Outline> outlines;
  /// For each cell.
  std::vector<double> tops, bottoms;
  /// For each cell: whether its saturated thickness follows the head.
  std::vector<bool> is_convertible;

  struct Connection
  {
    /// The first is the lesser.
    std::array<int, 2> cells{};
    /// The place in FLOW-JA-FACE of the flow from the second into the first.
    int position = 0;
  };
  std::vector<Connection> connections;
  /// For each cell: the place of its residual in FLOW-JA-FACE.
  std::vector<int> residual_positions;
  /// The length of FLOW-JA-FACE.
  std::size_t n_positions = 0;

  /// Where the map has the grid's origin, and the angle from its x to the grid's, in degrees.
  double x_origin = 0, y_origin = 0, angle = 0;

  const Outline &outline(const int cell) const
  {
    return outlines[layout.nodes[cell] % layout.layer_size()];
  }
  int layer(const int cell) const { return layout.indices(layout.nodes[cell])[0]; }
  std::string describe(const int cell) const { return layout.describe(layout.nodes[cell]); }
};

/// Reads a .grb file. Throws InputError.
Grid read_grid(const std::string &path);
} // namespace bmz::modflow

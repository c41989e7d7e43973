#pragma once

#include "grid_file.h"

namespace bmz::modflow
{
/// The part of a connection's flow that crosses one inner face.
struct FaceShare
{
  /// An index into Grid::connections.
  int connection = 0;
  /// The face's flow out of its owner, over the connection's in FLOW-JA-FACE.
  double factor = 0;
};

/// Fills in @p mesh with a prism for each cell, in map coordinates, and returns the share of each
/// inner face. Two cells that touch nowhere get no face, even if the grid joins them.
std::vector<FaceShare> make_prisms(const Grid &grid, FaceTopology &mesh);
} // namespace bmz::modflow

#pragma once

#include "links.h"

#include <bmz/dg/layer_widths.h>

namespace bmz::layers
{
/// The boundary faces that get columns of layers. The vectors have one entry for each boundary
/// face.
struct Walls
{
  /// How deep its column should be, or 0 for none.
  std::vector<double> depths;
  /// The thickness of the boundary layer where it is thinnest, or infinity.
  std::vector<double> thinnest;
  /// Faces with columns that share an edge have the same number, and others -1.
  std::vector<int> groups;
  int n_groups = 0;
};

/// A column can end only where the boundary turns a corner, along which its points slide. So the
/// walls are whole sides from corner to corner: those whose cells do not resolve these @p widths.
Walls choose_walls(const CaseGeometry &geometry, const Links &links, const LayerWidths &widths);

/// For each group of @p walls, the heights of its layers' lids over the column's, from 0 to 1.
/// Takes the columns' true @p depths.
std::vector<std::vector<double>> choose_levels(const CaseGeometry &geometry, const Walls &walls,
                                               const std::vector<double> &depths);
} // namespace bmz::layers

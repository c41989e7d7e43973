#pragma once

#include "column_pattern.h"

#include <bmz/wall_layers/columns.h>

namespace bmz
{
/// The end of a boundary face in 2D, or its edge in 3D, under which its column has a flank.
struct RimOfFace
{
  std::size_t face;
  int flank;
};

/// Where two boundary faces meet. If only one has a column, it is the first.
using Rim = std::array<RimOfFace, 2>;

/// The rims among the @p faces, each of which has one of the @p columns and of the @p patterns.
/// Where a face meets finer ones, that is listed only if a wall ends there: the flanks between two
/// columns hang like any other sides.
std::vector<Rim> find_rims(const GridView &view, const std::vector<SpaceFace> &faces,
                           const std::vector<Column> &columns,
                           const std::vector<const ColumnPattern *> &patterns);
} // namespace bmz

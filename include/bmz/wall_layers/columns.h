#pragma once

#include <bmz/space/space.h>
#include <bmz/wall_layers/shifts.h>

namespace bmz
{
/// What to build on one boundary face.
struct Column
{
  /// Null for no column.
  const LayerDistances *distances = nullptr;
  /// Whether the velocity in them is to follow a curved wall's chord.
  bool follows_wall = false;
  /// In 3D, the Cell::facet that it is to follow instead.
  int facet = -1;

  int depth() const { return distances != nullptr ? static_cast<int>(distances->size()) : 0; }
};

/// Moves the vertices of some walls by their @p shifts, and fills the gap over each of the
/// @p faces with its one of the @p columns. The walls must not meet each other, and the faces of
/// one must have the same distances.
///
/// A column's unknowns are numbered behind those of the wall that they stand on, and have the same
/// owner. Where a wall ends, its columns add faces to the boundary that it meets. A new vertex
/// takes the @p later_shifts of the one that it comes from, so that columns cross at corners.
/// Collective.
void add_columns(const std::vector<Column> &columns, const Shifts &shifts, int bubbles_per_edge,
                 GridView &view, std::vector<SpaceFace> &faces, std::vector<Shifts> &later_shifts);
} // namespace bmz

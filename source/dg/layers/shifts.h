#pragma once

#include "walls.h"

namespace bmz::layers
{
/// What must stay where it is while the points make room for layers.
struct Borders
{
  /// For each boundary face. Lines between different numbers stay.
  std::vector<int> of_faces;
  /// For each cell, or none. Faces between different numbers stay.
  std::vector<int> of_cells;
};

/// How far each point of the @p links moves. The points of the @p walls move inward by their depth,
/// or by less where that would spoil a cell, and those near them give way. Points on the rest of
/// the boundary and on the @p borders slide along them.
std::vector<Point> find_shifts(const CaseGeometry &geometry, const Links &links, const Walls &walls,
                               const Borders &borders);
} // namespace bmz::layers

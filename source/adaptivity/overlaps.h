#pragma once

#include "old_cells.h"

namespace bmz
{
/// A function is extrapolated up to this fraction of a cell beyond it.
constexpr double farthest_outside = 1;

/// A point of a quadrature rule in a new cell, and where it lies in an old one.
struct OverlapPoint
{
  Point reference;
  /// With the capacity.
  double weight;
  int old_cell;
  /// It lies outside that cell if it is in none.
  Point old_reference;
};

/// How a new cell lies in the old mesh.
struct Overlap
{
  /// The old cell that is the same, or -1.
  int twin = -1;
  /// Otherwise a rule that is exact for the cell's moments, if the old cells are its parent or its
  /// children. Next to a wall they need not be, since the layers move the vertices.
  std::vector<OverlapPoint> points;
};

/// For an own @p cell, among the @p candidates of the @p old cells. A point outside them all takes
/// the nearest: the wall layers move a hanging vertex, and its cells, by part of a cell.
Overlap find_overlap(const DiscreteProblem &discrete, int cell, const OldCells &old,
                     const std::vector<int> &candidates);
} // namespace bmz

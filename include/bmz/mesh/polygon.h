#pragma once

#include <bmz/cell/shape.h>

namespace bmz
{
/// A triangle or a quadrilateral in the plane, with its corners in order around it.
struct Polygon
{
  std::array<Point, 4> corners{};
  int size = 0;

  Point center() const;

  /// At @p corner: 1 for a left turn, -1 for a right turn, and 0 for none within round-off.
  int turn(int corner) const;
};

/// The polygon through @p size of the @p points, in the order of @p indices.
Polygon make_polygon(const std::vector<Point> &points, const int *indices, int size);

/// The polygon of a cell, whose @p indices are in the order of reference_cell().
Polygon make_polygon(const std::vector<Point> &points, const int *indices, Shape shape);
} // namespace bmz

#pragma once

#include "whole_cells.h"

namespace bmz
{
/// A face that only one cell lists, with what it takes to lay it against another.
class LoneFace
{
public:
  /// The coordinates have the relative round-off @p precision.
  LoneFace(const std::vector<Point> &points, IndexLists::List indices, const Point &cell_center,
           double precision);

  /// How far round-off may have moved a point of the face along a unit vector in its plane.
  double slack(const Point &direction) const;
  /// The same along the normal.
  double gap() const { return tolerance(normal, depth); }
  /// Whether a point lies in the face's plane, or in its bilinear surface, within a @p distance.
  bool is_level_with(const Point &p, double distance) const;

  std::vector<Point> corners;
  Point center{}, normal{};
  double area = 0;

private:
  double tolerance(const Point &direction, double extent) const;
  double bilinear_distance(const Point &p) const;

  Point round_off{};
  /// The distance of the cell's centre, and the greatest of a corner, from the face's plane.
  double depth = 0, warp = 0;
};
} // namespace bmz

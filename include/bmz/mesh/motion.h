#pragma once

#include <bmz/base/point.h>

namespace bmz
{
/// A rigid motion: a rotation about the origin, and then a shift.
struct Motion
{
  Point shift{};
  /// The rotation's matrix.
  std::array<Point, 3> rows = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}};

  bool turns() const { return rows != Motion().rows; }
  Point turned(const Point &v) const { return {dot(rows[0], v), dot(rows[1], v), dot(rows[2], v)}; }
  Point turned_back(const Point &v) const
  {
    return sum(sum(scaled(rows[0], v[0]), scaled(rows[1], v[1])), scaled(rows[2], v[2]));
  }
  Point operator()(const Point &p) const { return sum(turned(p), shift); }
  /// A unit vector that the rotation leaves as it is.
  Point axis() const
  {
    Point best{};
    for (int d = 0; d < 3; ++d)
    {
      Point first = rows[d], second = rows[(d + 1) % 3];
      first[d] -= 1;
      second[(d + 1) % 3] -= 1;
      if (const Point normal = cross(first, second); length(normal) > length(best))
        best = normal;
    }
    return scaled(best, 1 / length(best));
  }
  /// Whether a point lies off the axis.
  bool moves(const Point &p) const
  {
    constexpr double file_precision = 1e-6;
    return length(difference((*this)(p), p)) > file_precision * (length(p) + length(shift));
  }
  Motion inverse() const
  {
    return {scaled(turned_back(shift), -1),
            {turned({1, 0, 0}), turned({0, 1, 0}), turned({0, 0, 1})}};
  }
};
} // namespace bmz

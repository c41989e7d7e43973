#include "rotations.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Files round their numbers, by at most this fraction of a side's size.
constexpr double length_tolerance = 1e-4;

/// Takes their mean off the @p points, and returns it.
Point take_off_mean(std::vector<Point> &points)
{
  Point mean{};
  for (const Point &p : points)
    mean = sum(mean, scaled(p, 1 / static_cast<double>(points.size())));
  for (Point &p : points)
    p = difference(p, mean);
  return mean;
}

/// Three unit vectors at right angles: along @p a, in its plane with @p b, and normal to that.
std::array<Point, 3> frame_of(const Point &a, const Point &b)
{
  const Point along = scaled(a, 1 / length(a));
  const Point normal = scaled(cross(a, b), 1 / length(cross(a, b)));
  return {along, cross(normal, along), normal};
}

Motion rotation_between(const std::array<Point, 3> &from, const std::array<Point, 3> &to)
{
  Motion motion;
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      motion.rows[i][j] = to[0][i] * from[0][j] + to[1][i] * from[1][j] + to[2][i] * from[2][j];
  return motion;
}

template <typename Measure>
Point greatest_by(const std::vector<Point> &points, const Measure &measure)
{
  return *std::max_element(points.begin(), points.end(),
                           [&](const Point &a, const Point &b) { return measure(a) < measure(b); });
}
} // namespace

std::vector<Motion> likely_rotations(const std::vector<Point> &points,
                                     const std::vector<Point> &others, const int dim)
{
  if (dim == 1 || points.size() != others.size())
    return {};
  std::vector<Point> from = points, to = others;
  const Point from_mean = take_off_mean(from), to_mean = take_off_mean(to);
  // Two long arms fix the rotation best. In 2D the second one stands on the plane.
  const Point first = greatest_by(from, length);
  const Point second =
      dim == 2 ? Point{0, 0, length(first)}
               : greatest_by(from, [&](const Point &p) { return length(cross(p, first)); });
  const auto agree = [&](const Point &a, const Point &b)
  { return std::abs(length(a) - length(b)) < length_tolerance * length(first); };

  std::vector<Motion> motions;
  for (const Point &a : to)
    if (agree(a, first))
      for (const Point &b : dim == 2 ? std::vector{second} : to)
        if (agree(b, second) && agree(difference(a, b), difference(first, second)))
        {
          Motion &motion =
              motions.emplace_back(rotation_between(frame_of(first, second), frame_of(a, b)));
          motion.shift = difference(to_mean, motion.turned(from_mean));
        }
  const auto cost = [](const Motion &motion)
  {
    const double trace = motion.rows[0][0] + motion.rows[1][1] + motion.rows[2][2];
    const double slide = motion.turns() ? std::abs(dot(motion.axis(), motion.shift)) : 0;
    return std::pair(std::round(-trace / length_tolerance), std::isnan(slide) ? 0 : slide);
  };
  std::stable_sort(motions.begin(), motions.end(),
                   [&](const Motion &a, const Motion &b) { return cost(a) < cost(b); });
  return motions;
}
} // namespace bmz

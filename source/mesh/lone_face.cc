#include "lone_face.h"

#include <bmz/base/range.h>

namespace bmz
{
namespace
{
/// Two points are one if they lie within so many round-offs, or within the lesser share of the
/// face's extent. Beyond the greater share they never are.
constexpr double facet_round_offs = 8, lesser_share = 1e-6, greater_share = 0.05;
} // namespace

LoneFace::LoneFace(const std::vector<Point> &points, const IndexLists::List indices,
                   const Point &cell_center, const double precision)
    : center(mean_corner(points, indices)), normal(ring_area(points, indices)), area(length(normal))
{
  normal = scaled(normal, 1 / area);
  depth = std::abs(dot(difference(center, cell_center), normal));
  for (const int p : indices)
  {
    corners.push_back(points[p]);
    warp = std::max(warp, std::abs(dot(difference(points[p], center), normal)));
    for (int d = 0; d < 3; ++d)
      round_off[d] = std::max(round_off[d], facet_round_offs * precision * std::abs(points[p][d]));
  }
}

double LoneFace::tolerance(const Point &direction, const double extent) const
{
  const Point shares = {std::abs(direction[0]), std::abs(direction[1]), std::abs(direction[2])};
  return std::min(greater_share * extent, lesser_share * extent + dot(shares, round_off));
}

double LoneFace::slack(const Point &direction) const
{
  Range extent;
  for (const Point &corner : corners)
    extent.include(dot(difference(corner, center), direction));
  return tolerance(direction, extent.high - extent.low);
}

bool LoneFace::is_level_with(const Point &p, const double distance) const
{
  if (warp <= distance && std::abs(dot(difference(p, center), normal)) <= distance)
    return true;
  return std::find(corners.begin(), corners.end(), p) != corners.end() ||
         (corners.size() == 4 && bilinear_distance(p) <= distance);
}

/// Newton's method for x(s, t) + h n = p, with x = x₀ + s a + t b + s t c.
double LoneFace::bilinear_distance(const Point &p) const
{
  constexpr int n_steps = 8;
  const Point a = difference(corners[1], corners[0]), b = difference(corners[3], corners[0]);
  const Point c = difference(difference(corners[2], corners[3]), a);
  const auto miss = [&](const double s, const double t)
  {
    return difference(difference(p, corners[0]),
                      sum(sum(scaled(a, s), scaled(b, t)), scaled(c, s * t)));
  };
  double s = 0.5, t = 0.5;
  for (int step = 0; step < n_steps; ++step)
  {
    const Point along_s = sum(a, scaled(c, t)), along_t = sum(b, scaled(c, s)), rest = miss(s, t);
    const double determinant = dot(cross(along_s, along_t), normal);
    s += dot(cross(rest, along_t), normal) / determinant;
    t += dot(cross(along_s, rest), normal) / determinant;
  }
  return length(miss(s, t));
}
} // namespace bmz

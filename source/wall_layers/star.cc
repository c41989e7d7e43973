#include "star.h"

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
/// A vertex slides along an inner edge or face only if that leaves the wall at 17° or more.
constexpr double least_cosine = 0.3;
/// The most that a vertex moves, as a fraction of its cells' height and of its edge.
constexpr double most_fraction = 0.75;
/// Faces whose normals differ by less than 35° are one surface.
constexpr double crease_cosine = 0.8192;

Point unit(const Point &p)
{
  return scaled(p, 1 / length(p));
}

Point mean(const std::vector<Point> &points)
{
  Point total{};
  for (const Point &p : points)
    total = sum(total, p);
  return scaled(total, 1.0 / static_cast<double>(points.size()));
}

/// The mean normal of each surface among the @p planes that are at least of some @p kind.
std::vector<Point> surfaces(const std::vector<std::pair<Track, Point>> &planes, const Track kind)
{
  std::vector<Point> normals;
  for (const auto &plane : planes)
  {
    const Point &normal = plane.second;
    if (plane.first < kind)
      continue;
    const auto same = std::find_if(normals.begin(), normals.end(),
                                   [&](const Point &n)
                                   { return std::abs(dot(unit(n), normal)) > crease_cosine; });
    if (same == normals.end())
      normals.push_back(normal);
    else
      *same = sum(*same, scaled(normal, std::copysign(1.0, dot(*same, normal))));
  }
  std::transform(normals.begin(), normals.end(), normals.begin(), unit);
  return normals;
}

/// The point of the @p points' convex hull that is nearest to 0, by Gilbert's method. Of all
/// directions it has the greatest least product with them.
Point most_common_direction(const std::vector<Point> &points)
{
  constexpr int n_steps = 30;
  constexpr double good_enough = 0.9;
  Point way = mean(points);
  for (int step = 0; step < n_steps; ++step)
  {
    const Point &worst = *std::min_element(
        points.begin(), points.end(), [&](auto &a, auto &b) { return dot(a, way) < dot(b, way); });
    if (dot(worst, way) >= good_enough * dot(way, way))
      break;
    const Point chord = difference(worst, way);
    way = sum(way, scaled(chord, std::min(-dot(way, chord) / dot(chord, chord), 1.0)));
  }
  return way;
}

/// The unit vector whose least product with the wall's @p inward normals is greatest, or zero if
/// there is none. It is tangent to the @p surfaces, which are given by their normals.
Point steepest_way(std::vector<Point> inward, const std::vector<Point> &surfaces)
{
  for (Point &normal : inward)
    if (surfaces.size() == 1)
      normal = difference(normal, scaled(surfaces[0], dot(surfaces[0], normal)));
    else if (surfaces.size() > 1)
    {
      const Point crease = unit(cross(surfaces[0], surfaces[1]));
      normal = scaled(crease, dot(crease, normal));
    }
  const Point way = most_common_direction(inward);
  return length(way) > 0 ? unit(way) : way;
}

/// In 3D. Borders between regions give way where they would hold the vertex near the wall.
Point free_way(const Star &star)
{
  Point way{};
  for (const Track kind : {Track::interface, Track::seam})
  {
    const std::vector<Point> normals = surfaces(star.planes, kind);
    way = steepest_way(star.inward, normals);
    if (normals.size() < 3 &&
        std::all_of(star.inward.begin(), star.inward.end(),
                    [&](const Point &n) { return dot(n, way) > least_cosine; }))
      break;
  }
  return way;
}

/// The edge to slide along, or else a way with the cells' height as its length.
Point track(const Star &star)
{
  const Point normal = unit(mean(star.inward));
  const auto cosine = [&](const Point &edge) { return dot(edge, normal) / length(edge); };
  const auto same = [](const Point &a, const Point &b)
  { return length(difference(a, b)) < 0.01 * length(a); };

  // Each cell around an edge lists it, and only some know what it is.
  std::vector<std::pair<Track, Point>> tracks;
  for (const auto &entry : star.edges)
    if (std::none_of(star.edges.begin(), star.edges.end(),
                     [&](const auto &other)
                     { return other.first == Track::wall && other.second == entry.second; }))
      tracks.push_back(entry);
  const auto best = std::max_element(
      tracks.begin(), tracks.end(),
      [&](const auto &a, const auto &b)
      { return std::pair(a.first, cosine(a.second)) < std::pair(b.first, cosine(b.second)); });
  if (best != tracks.end())
  {
    const Point edge = best->second;
    const bool alone = std::all_of(tracks.begin(), tracks.end(),
                                   [&](const auto &other) { return same(edge, other.second); });
    const bool may_slide = star.cell->dim < 3 || (alone && !star.cell->simplex);
    // The two edges of a triangle would draw its vertices together.
    const bool leads = alone && !star.on_simplex;
    if (may_slide && (best->first >= Track::seam ||
                      ((leads || best->first == Track::interface) && cosine(edge) > least_cosine)))
      return edge;
  }
  if (star.cell->dim < 3)
    return scaled(normal, star.height);
  const Point way = free_way(star);
  return scaled(way, star.height / dot(way, normal));
}
} // namespace

Shift Star::shift() const
{
  const Point way = track(*this);
  const double rise = dot(way, mean(inward));
  return {scaled(way, 1 / rise), std::min(wanted, most_fraction * std::min(rise, height))};
}
} // namespace bmz

#include "surface.h"

#include <bmz/base/range.h>
#include <bmz/error.h>

#include "solid.h"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
namespace geometry = boost::geometry;
using Corner = geometry::model::point<double, 3, geometry::cs::cartesian>;
using Box = geometry::model::box<Corner>;
using Item = std::pair<Box, const SurfaceTriangle *>;
using Tree = geometry::index::rtree<Item, geometry::index::linear<16>>;

/// A ray from this point of a triangle meets no edge, however regular the mesh is.
constexpr std::array<double, 2> start_shares = {0.3183098861837907, 0.2928932188134524};

Box box_around(const std::initializer_list<Point> points)
{
  std::array<Range, 3> box;
  for (const Point &p : points)
    for (int d = 0; d < 3; ++d)
      box[d].include(p[d]);
  return {{box[0].low, box[1].low, box[2].low}, {box[0].high, box[1].high, box[2].high}};
}

/// A half line along an axis.
struct Ray
{
  Point start;
  int axis;
  double sign;

  struct Hit
  {
    double distance;
    /// Whether the ray passes from the solid to the outside.
    bool leaves;
  };
  /// Where the whole line meets a triangle.
  std::optional<Hit> meet(const PlainMesh &plain, const SurfaceTriangle &triangle) const
  {
    std::array<Point, 3> to{};
    for (int k = 0; k < 3; ++k)
      to[k] = difference(plain.vertices[triangle.corners[k]], start);
    Point weights{};
    for (int k = 0; k < 3; ++k)
      weights[k] = cross(to[(k + 1) % 3], to[(k + 2) % 3])[axis];
    const auto [low, high] = std::minmax({weights[0], weights[1], weights[2]});
    if (low <= 0 && high >= 0)
      return std::nullopt;
    const double total = weights[0] + weights[1] + weights[2];
    return Hit{sign * dot(scaled(weights, 1 / total), {to[0][axis], to[1][axis], to[2][axis]}),
               sign * total > 0};
  }
};

/// Counts the solids just outside a triangle as the surface's winding number there.
void check_triangle(const PlainMesh &plain, const Tree &tree, const SurfaceTriangle &triangle)
{
  const Point &first = plain.vertices[triangle.corners[0]];
  const Point u = difference(plain.vertices[triangle.corners[1]], first);
  const Point v = difference(plain.vertices[triangle.corners[2]], first);
  const Point normal = cross(u, v);
  const auto axis = static_cast<int>(std::max_element(normal.begin(), normal.end(),
                                                      [](const double a, const double b)
                                                      { return std::abs(a) < std::abs(b); }) -
                                     normal.begin());
  const Ray ray{sum(first, sum(scaled(u, start_shares[0]), scaled(v, start_shares[1]))), axis,
                normal[axis] > 0 ? 1.0 : -1.0};
  const double depth = std::abs(dot(difference(ray.start, center_of(plain, *triangle.solid)),
                                    scaled(normal, 1 / normal[axis])));
  const double width = length(normal) / std::max(length(u), length(v));
  const double tolerance = 1e-6 * std::min(depth, width) + 2e-15 * length(ray.start);

  Point from = ray.start;
  Point to = ray.start;
  from[axis] -= ray.sign * tolerance;
  to[axis] = ray.sign * std::numeric_limits<double>::max();
  std::vector<Item> near_ray;
  tree.query(geometry::index::intersects(box_around({from, to})), std::back_inserter(near_ray));

  int winding = 0;
  for (const auto &[box, other] : near_ray)
  {
    const std::optional<Ray::Hit> hit = ray.meet(plain, *other);
    if (other == &triangle || !hit || hit->distance < -tolerance)
      continue;
    winding += hit->leaves ? 1 : -1;
    if (hit->distance <= tolerance && !hit->leaves && !(triangle.tagged && other->tagged))
      throw InputError(fmt::format(
          "{}: elements {} and {} touch at {} but share no face: the mesh is not conforming, and "
          "has a hanging node or duplicated nodes there. Join the volumes (BooleanFragments, or "
          "Coherence). If it is a thin wall, put both its sides in a physical surface.",
          plain.name, triangle.solid->number, other->solid->number, describe(ray.start, 3)));
  }
  if (winding != 0)
    throw InputError(fmt::format("{}: element {} overlaps another at {}. Cut overlapping volumes "
                                 "against each other (BooleanFragments or BooleanDifference).",
                                 plain.name, triangle.solid->number, describe(ray.start, 3)));
}
} // namespace

void check_surface(const PlainMesh &plain, const std::vector<SurfaceTriangle> &triangles)
{
  std::vector<Item> boxes;
  boxes.reserve(triangles.size());
  for (const SurfaceTriangle &triangle : triangles)
  {
    const auto &[a, b, c] = triangle.corners;
    boxes.emplace_back(box_around({plain.vertices[a], plain.vertices[b], plain.vertices[c]}),
                       &triangle);
  }
  const Tree tree(boxes);
  for (const SurfaceTriangle &triangle : triangles)
    if (triangle.is_checked)
      check_triangle(plain, tree, triangle);
}
} // namespace bmz

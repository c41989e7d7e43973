#include "outline.h"

#include <bmz/error.h>

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>
#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
namespace geometry = boost::geometry;
using PlaneCorner = geometry::model::point<double, 2, geometry::cs::cartesian>;
using PlaneBox = geometry::model::box<PlaneCorner>;
using BoxedEdge = std::pair<PlaneBox, std::size_t>;
using EdgeTree = geometry::index::rtree<BoxedEdge, geometry::index::linear<16>>;

PlaneBox box_around_edge(const Point &a, const Point &b)
{
  return {{std::min(a[0], b[0]), std::min(a[1], b[1])},
          {std::max(a[0], b[0]), std::max(a[1], b[1])}};
}

/// Counts the cells just outside the middle of an edge as the outline's winding number there: along
/// a ray from that point, each edge that leaves a cell adds one, and each that enters one takes
/// one.
void check_edge(const std::vector<OutlineEdge> &edges, const EdgeTree &tree,
                const std::size_t index, const std::string &name)
{
  const OutlineEdge &edge = edges[index];
  const Point middle = {(edge.from[0] + edge.to[0]) / 2, (edge.from[1] + edge.to[1]) / 2, 0};
  const Point normal = {edge.to[1] - edge.from[1], edge.from[0] - edge.to[0], 0};
  const int along = std::abs(normal[0]) > std::abs(normal[1]) ? 0 : 1;
  const int across = 1 - along;
  const double sign = normal[along] > 0 ? 1 : -1;
  const double depth =
      std::abs(middle[along] - edge.cell_center[along] +
               normal[across] / normal[along] * (middle[across] - edge.cell_center[across]));
  const double tolerance = 1e-6 * depth + 1e-15 * (std::abs(middle[0]) + std::abs(middle[1]));

  Point start = middle;
  Point end = middle;
  start[along] -= sign * tolerance;
  end[along] = sign * std::numeric_limits<double>::max();
  std::vector<BoxedEdge> near_ray;
  tree.query(geometry::index::intersects(box_around_edge(start, end)),
             std::back_inserter(near_ray));

  int winding = 0;
  for (const BoxedEdge &entry : near_ray)
  {
    const OutlineEdge &other = edges[entry.second];
    const bool rises = other.to[across] > middle[across];
    if (entry.second == index || rises == (other.from[across] > middle[across]))
      continue;
    const double s =
        (middle[across] - other.from[across]) / (other.to[across] - other.from[across]);
    const double distance =
        sign * (other.from[along] - middle[along] + s * (other.to[along] - other.from[along]));
    if (distance < -tolerance)
      continue;
    const bool leaves = rises == (edge.to[across] > edge.from[across]);
    winding += leaves ? 1 : -1;
    if (distance <= tolerance && !leaves && !(edge.tagged && other.tagged))
      throw InputError(fmt::format(
          "{}: elements {} and {} touch at {} but share no edge: the mesh has a hanging node or "
          "duplicated nodes there. Join the surfaces (BooleanFragments, or Coherence). If it is a "
          "slit, put both its sides in a physical curve.",
          name, edge.cell_number, other.cell_number, describe(middle)));
  }
  if (winding != 0)
    throw InputError(fmt::format("{}: element {} overlaps another at {}. Cut overlapping surfaces "
                                 "against each other (BooleanFragments or BooleanDifference).",
                                 name, edge.cell_number, describe(middle)));
}
} // namespace

void check_outline(const std::vector<OutlineEdge> &edges, const std::string &name)
{
  std::vector<BoxedEdge> boxes;
  boxes.reserve(edges.size());
  for (const OutlineEdge &edge : edges)
    boxes.emplace_back(box_around_edge(edge.from, edge.to), boxes.size());
  const EdgeTree tree(boxes);
  for (std::size_t index = 0; index < edges.size(); ++index)
    check_edge(edges, tree, index, name);
}
} // namespace bmz

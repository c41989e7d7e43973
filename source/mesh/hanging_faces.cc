#include "hanging_faces.h"

#include <bmz/base/range.h>

#include "lone_face.h"

#include <boost/geometry/algorithms/intersects.hpp>
#include <boost/geometry/geometries/box.hpp>
#include <boost/geometry/geometries/point.hpp>
#include <boost/geometry/index/rtree.hpp>
#include <boost/geometry/strategies/strategies.hpp>

namespace bmz
{
namespace
{
using FacetBox = boost::geometry::model::box<
    boost::geometry::model::point<double, 3, boost::geometry::cs::cartesian>>;
using BoxedFacet = std::pair<FacetBox, std::size_t>;
using Ring = std::vector<int>;

/// The normals of two faces that touch have a product below this, even if they are warped.
constexpr double opposed = -0.7;
/// A face is covered if less than this share of it is left.
constexpr double negligible_share = 1e-6;

FacetBox box_around_facet(const LoneFace &facet)
{
  std::array<Range, 3> box;
  for (const Point &p : facet.corners)
    for (int d = 0; d < 3; ++d)
    {
      box[d].include(p[d] - facet.gap());
      box[d].include(p[d] + facet.gap());
    }
  return {{box[0].low, box[1].low, box[2].low}, {box[0].high, box[1].high, box[2].high}};
}

/// The side of an edge that its face lies on. In 2D, an end takes the place of the edge.
struct HalfSpace
{
  Point origin, outward;

  double distance(const Point &p) const { return dot(difference(p, origin), outward); }
};

/// Those of a convex @p facet, as it is seen along a @p direction.
std::vector<HalfSpace> half_spaces(const LoneFace &facet, Point direction)
{
  direction = scaled(direction, dot(direction, facet.normal) > 0 ? 1 : -1);
  std::vector<HalfSpace> spaces;
  const std::size_t n = facet.corners.size();
  for (std::size_t k = 0; k < n; ++k)
  {
    const Point edge = difference(facet.corners[(k + 1) % n], facet.corners[k]);
    const Point outward = n == 2 ? scaled(edge, -1) : cross(edge, direction);
    spaces.push_back({facet.corners[k], scaled(outward, 1 / length(outward))});
  }
  return spaces;
}

bool is_convex(const LoneFace &facet)
{
  for (const HalfSpace &space : half_spaces(facet, facet.normal))
    for (const Point &p : facet.corners)
      if (!(space.distance(p) <= facet.slack(space.outward)))
        return false;
  return true;
}

bool lies_level(const LoneFace &small, const LoneFace &large)
{
  const double gap = std::min(small.gap(), large.gap());
  return std::all_of(small.corners.begin(), small.corners.end(),
                     [&](const Point &p) { return large.is_level_with(p, gap); });
}

/// Cuts polygons by the edges of one facet, in the plane of a second.
class Cutter
{
public:
  /// Where a cut meets one of the @p known points, that is taken. New ones are added to them.
  Cutter(const LoneFace &knife, const LoneFace &plane, std::vector<Point> &points, Ring &known)
      : knife(knife), plane(plane), points(points), known(known)
  {
  }

  /// The part of a @p ring within the knife, if any. Appends the other parts to @p outside.
  Ring cut(Ring ring, std::vector<Ring> &outside)
  {
    for (const HalfSpace &space : half_spaces(knife, plane.normal))
    {
      std::vector<double> distances;
      const double on_edge = slack(space.outward);
      for (const int p : ring)
      {
        const double distance = space.distance(points[p]);
        distances.push_back(std::abs(distance) <= on_edge ? 0 : distance);
      }
      const auto [low, high] = std::minmax_element(distances.begin(), distances.end());
      if (*high <= 0)
        continue;
      auto [in, out] = *low >= 0 ? std::pair(Ring(), ring) : split(ring, distances);
      if (!out.empty())
        outside.push_back(std::move(out));
      if (ring = std::move(in); ring.empty())
        break;
    }
    return ring;
  }

private:
  double slack(const Point &direction) const
  {
    return std::min(knife.slack(direction), plane.slack(direction));
  }

  std::pair<Ring, Ring> split(const Ring &ring, const std::vector<double> &distances)
  {
    Ring in, out;
    const auto add = [](const int p, Ring &part)
    {
      if (!has_index(as_list(part), p))
        part.push_back(p);
    };
    for (std::size_t k = 0; k < ring.size(); ++k)
    {
      const std::size_t next = (k + 1) % ring.size();
      if (distances[k] <= 0)
        add(ring[k], in);
      if (distances[k] >= 0)
        add(ring[k], out);
      if (distances[k] * distances[next] < 0)
      {
        const Point edge = difference(points[ring[next]], points[ring[k]]);
        const int p = point_at(
            sum(points[ring[k]], scaled(edge, distances[k] / (distances[k] - distances[next]))));
        add(p, in);
        add(p, out);
      }
    }
    for (Ring *part : {&in, &out})
      if (part->size() < std::min<std::size_t>(ring.size(), 3))
        part->clear();
    return {in, out};
  }

  int point_at(const Point &place)
  {
    for (const int p : known)
    {
      Point step = difference(points[p], place);
      step = difference(step, scaled(plane.normal, dot(step, plane.normal)));
      const double distance = length(step);
      if (distance <= std::min(knife.gap(), plane.gap()) ||
          distance <= slack(scaled(step, 1 / distance)))
        return p;
    }
    known.push_back(static_cast<int>(points.size()));
    points.push_back(place);
    return known.back();
  }

  const LoneFace &knife, &plane;
  std::vector<Point> &points;
  Ring &known;
};

/// What has become of a lone face.
struct Contacts
{
  std::vector<std::size_t> partners;
  /// The corners of its pieces.
  Ring points;
  double area = 0;
};

void find_hanging_points(const IndexLists::List corners, const LoneFace &facet,
                         const Ring &candidates, const std::vector<Point> &points,
                         HangingPoints &hanging)
{
  const std::vector<HalfSpace> spaces = half_spaces(facet, facet.normal);
  for (int k = 0; corners.size() > 2 && k < corners.size(); ++k)
  {
    const int a = corners[k], b = corners[(k + 1) % corners.size()];
    const Point edge = difference(points[b], points[a]);
    for (const int p : sorted_set(as_list(candidates)))
      if (const double share = dot(difference(points[p], points[a]), edge) / dot(edge, edge);
          !has_index(corners, p) && share > 0 && share < 1 &&
          std::abs(spaces[k].distance(points[p])) <= facet.slack(spaces[k].outward))
        hanging[std::minmax(a, b)].push_back(p);
  }
}
} // namespace

std::vector<JoinedFace> join_hanging_faces(const OwnFaces &faces, const std::vector<int> &lone,
                                           const std::vector<bool> &tagged, const double precision,
                                           std::vector<Point> &points, HangingPoints &hanging)
{
  std::vector<LoneFace> facets;
  std::vector<BoxedFacet> boxes;
  std::vector<Contacts> contacts(lone.size());
  const auto ring_of = [&](const std::size_t f)
  { return Ring(faces.faces[lone[f]].begin(), faces.faces[lone[f]].end()); };
  for (std::size_t f = 0; f < lone.size(); ++f)
  {
    facets.emplace_back(points, faces.faces[lone[f]], faces.centers[faces.cells[lone[f]]],
                        precision);
    contacts[f].points = ring_of(f);
    if (is_convex(facets[f]))
      boxes.emplace_back(box_around_facet(facets[f]), f);
  }
  const boost::geometry::index::rtree<BoxedFacet, boost::geometry::index::linear<16>> tree(boxes);

  std::vector<JoinedFace> pieces;
  std::vector<Ring> unused;
  const auto join = [&](const std::size_t small, const std::size_t large)
  {
    Ring known = contacts[small].points;
    known.insert(known.end(), contacts[large].points.begin(), contacts[large].points.end());
    unused.clear();
    const Ring shared =
        Cutter(facets[large], facets[small], points, known).cut(ring_of(small), unused);
    if (shared.empty())
      return;
    pieces.push_back({shared, lone[small], lone[large]});
    for (const auto &[own, other] : {std::pair(small, large), std::pair(large, small)})
    {
      contacts[own].partners.push_back(other);
      contacts[own].points.insert(contacts[own].points.end(), shared.begin(), shared.end());
      contacts[own].area += std::abs(dot(ring_area(points, as_list(shared)), facets[own].normal));
    }
  };
  std::vector<BoxedFacet> near;
  for (const auto &[box, f] : boxes)
  {
    near.clear();
    tree.query(boost::geometry::index::intersects(box), std::back_inserter(near));
    for (const auto &[other_box, g] : near)
      if (std::pair(facets[f].area, f) < std::pair(facets[g].area, g) &&
          !(tagged[f] && tagged[g]) && faces.cells[lone[f]] != faces.cells[lone[g]] &&
          dot(facets[f].normal, facets[g].normal) < opposed && lies_level(facets[f], facets[g]))
        join(f, g);
  }

  for (std::size_t f = 0; f < lone.size(); ++f)
  {
    std::vector<Ring> rest;
    if (contacts[f].area < (1 - negligible_share) * facets[f].area)
      rest.push_back(ring_of(f));
    for (const std::size_t g : contacts[f].partners)
      for (const Ring &ring : std::exchange(rest, {}))
      {
        std::vector<Ring> outside;
        if (Cutter(facets[g], facets[f], points, contacts[f].points).cut(ring, outside).empty())
          outside = {ring};
        rest.insert(rest.end(), outside.begin(), outside.end());
      }
    for (Ring &ring : rest)
      pieces.push_back({std::move(ring), lone[f], JoinedFace::none});
    if (!contacts[f].partners.empty())
      find_hanging_points(faces.faces[lone[f]], facets[f], contacts[f].points, points, hanging);
  }
  return pieces;
}

std::vector<int> with_hanging_points(const IndexLists::List corners, const HangingPoints &hanging,
                                     const std::vector<Point> &points)
{
  Ring ring(corners.begin(), corners.end());
  // The parts of an edge are looked at again, as further points may hang on them.
  std::size_t k = 0;
  while (k < ring.size() && !hanging.empty())
  {
    const int from = ring[k];
    Ring between;
    if (const auto edge = hanging.find(std::minmax(from, ring[(k + 1) % ring.size()]));
        edge != hanging.end())
      for (const int p : edge->second)
        if (!has_index(as_list(ring), p) && !has_index(as_list(between), p))
          between.push_back(p);
    const auto distance = [&](const int p) { return length(difference(points[p], points[from])); };
    std::sort(between.begin(), between.end(),
              [&](int a, int b) { return distance(a) < distance(b); });
    ring.insert(ring.begin() + static_cast<std::ptrdiff_t>(k) + 1, between.begin(), between.end());
    k += between.empty() ? 1 : 0;
  }
  return ring;
}
} // namespace bmz

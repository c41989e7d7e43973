#include <bmz/base/failure.h>
#include <bmz/base/range.h>
#include <bmz/sampling/facet_velocity.h>
#include <bmz/sampling/sampling.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A hair inside the face, since data may jump on its edges.
constexpr double facet_inset = 1e-9;
/// Below this fraction of the speed half a cell away, the fluid at the wall is at rest.
constexpr double at_rest = 1e-3;

Facet make_facet(const LocalMesh &mesh, const LocalFace &face)
{
  Facet facet;
  facet.center = mesh.side_center(face.cell, face.side);
  facet.normal = scaled(unit_normal(side_normal(mesh.map(face.cell), face.side)), -1);
  std::vector<Point> arms;
  for (const int v : mesh.reference(face.cell).sides[face.side])
  {
    arms.push_back(scaled(difference(mesh.vertex(face.cell, v), facet.center), 1 - facet_inset));
    facet.corners.push_back(sum(facet.center, arms.back()));
  }

  // The normal equations of the fit, solved by Cramer's rule in the facet's plane.
  double determinant = 0;
  for (const Point &arm : arms)
  {
    Point &slope = facet.slopes.emplace_back();
    for (const Point &other : arms)
    {
      const Point across = cross(other, facet.normal);
      slope = sum(slope, scaled(across, dot(across, arm)));
      determinant += dot(across, arm) * dot(across, arm) / 2;
    }
  }
  for (Point &slope : facet.slopes)
    slope = scaled(slope, 1 / determinant);
  return facet;
}

void add_over_corners(const Facet &facet, const double height, const int cell, SamplePoints &points)
{
  for (const Point &corner : facet.corners)
    points.add(cell, sum(corner, scaled(facet.normal, height)));
}
} // namespace

std::optional<Facet> facet_along_flow(const LocalMesh &mesh, const LocalFace &face,
                                      const std::vector<Field> &velocity, const double time)
{
  if (std::none_of(velocity.begin(), velocity.end(), std::mem_fn(&Field::varies_in_space)))
    return std::nullopt;
  Facet facet = make_facet(mesh, face);
  SamplePoints points(mesh);
  for (const double height : {0.0, height_over(mesh.map(face.cell), face.side) / 2})
    add_over_corners(facet, height, face.cell, points);
  std::vector<Point> values;
  if (attempt([&] { values = points.evaluate(velocity, time); }))
    return std::nullopt;

  Range crossing;
  double slip = 0;
  double speed = 0;
  for (std::size_t k = 0, n = facet.corners.size(); k < n; ++k)
  {
    crossing.include(dot(values[k], facet.normal));
    slip = std::max(slip, length(values[k]));
    speed = std::max(speed, length(values[n + k]));
  }
  facet.slips = slip > at_rest * speed;
  // The surface is parallel to an obtuse face at a point beside it.
  const double spread = crossing.high - crossing.low;
  if (facet.slips && (crossing.low > spread || crossing.high < -spread))
    return std::nullopt;
  return facet;
}

std::vector<Point> velocity_over_facets(const LocalMesh &mesh, const std::vector<CellPoint> &points,
                                        const std::vector<Field> &velocity, const double time)
{
  if (points.empty())
    return {};
  SamplePoints samples(mesh);
  std::vector<Point> offsets;
  for (const auto &[cell, p] : points)
  {
    const Facet &facet = mesh.facets[mesh.cells[cell].facet];
    offsets.push_back(difference(mesh.map(cell).position(p), facet.center));
    add_over_corners(facet, dot(offsets.back(), facet.normal), cell, samples);
    if (facet.slips)
      add_over_corners(facet, 0, cell, samples);
  }
  const std::vector<Point> values = samples.evaluate(velocity, time);

  std::vector<Point> result;
  auto value = values.begin();
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    const Facet &facet = mesh.facets[mesh.cells[points[i].cell].facet];
    const auto interpolate = [&]
    {
      Point a{};
      for (const Point &slope : facet.slopes)
        a = sum(a, scaled(*value++, 1.0 / double(facet.slopes.size()) + dot(slope, offsets[i])));
      return a;
    };
    const Point a = interpolate();
    const double crossing = facet.slips ? dot(interpolate(), facet.normal) : 0;
    result.push_back(difference(a, scaled(facet.normal, crossing)));
  }
  return result;
}
} // namespace bmz

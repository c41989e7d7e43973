#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/space/locate.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

// At a wall without slip, a shear γ makes a layer of thickness δ = (ε L / γ)^⅓, which the speed γ δ
// carries (Lévêque). Velocities on cells, and a correction, add a slip that can outrun that speed.

namespace bmz
{
namespace
{
/// Each part is sampled with at most so many rays.
constexpr std::size_t most_slip_rays = 32;
/// A ray's far point lies this many times as high as the centroid of the wall's cell, which puts it
/// well into the next cell for every shape.
constexpr double far_height = 3.5;
/// A flow should rest on the wall if its profile points to less than this fraction of the wall
/// cell's speed there. A parabola with four cells across does.
constexpr double resting_fraction = 0.55;
/// A plug flow of the speed γ δ carries the root of this times Lévêque's flux: (1.128 / 0.8075)².
constexpr double plug_gain = 1.95;

/// From a face's centre inward.
struct SlipRay
{
  std::uint64_t id;
  Point foot, normal;
  /// The height of the centroid of the user's cell, and the face's measure.
  double height, measure;
  /// On the wall: u, and the speeds of the method's velocity and of the given one.
  double u, speed, given_speed;
  /// The method's speed across the face.
  double crossing;
  int part;
};

double speed_along(const Point &velocity, const Point &normal)
{
  return length(cross(velocity, normal));
}

SlipRay cast_ray(const FinalSolution &solution, const LabeledFace &face, const int host)
{
  const DiscreteProblem &d = solution.d;
  const Point foot = d.mesh.side_center(face.cell, face.side);
  const auto mean_of = [&](SamplePoints points, const std::vector<Field> &components)
  {
    points.add(face.cell, cell_rule(d.mesh.cells[face.cell].shape).side_points[face.side]);
    Point mean{};
    for (const Point &value : points.evaluate(components, solution.time))
      mean = sum(mean, scaled(value, 1 / static_cast<double>(points.size())));
    return mean;
  };
  const Point velocity = mean_of(SamplePoints(d.mesh), d.problem.coefficients.velocity);
  const Point given = d.flow != nullptr ? mean_of(SamplePoints::for_given_velocity(d.mesh),
                                                  d.flow->given_velocity())
                                        : velocity;
  // The layers have pushed the cell's centroid up by about half of their depth.
  const int side = d.sides.of_faces[face.coarse_face];
  const double depth = side == SmoothSides::none || d.layer_plan.distances.empty() ||
                               d.layer_plan.distances[side].empty()
                           ? 0
                           : d.layer_plan.distances[side].front();
  return {d.mesh.side_id(face.cell, face.side),
          foot,
          face.normal,
          dot(difference(foot, center_of(d.mesh, host)), face.normal) - depth / 2,
          length(side_normal(d.mesh.map(face.cell), face.side)),
          solution.at_vertex(face.cell, d.mesh.reference(face.cell).sides[face.side][0]),
          speed_along(velocity, face.normal),
          speed_along(given, face.normal),
          std::abs(dot(velocity, face.normal)),
          part_of(d, face)};
}

/// The rays from the Dirichlet faces, by part.
std::map<int, std::vector<SlipRay>> cast_slip_rays(const FinalSolution &solution)
{
  const DiscreteProblem &d = solution.d;
  std::multimap<std::uint32_t, const LabeledFace *> by_host;
  for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
    if (const LabeledFace &face = d.faces[f]; d.is_dirichlet(face))
      by_host.emplace(d.mesh.cells[face.cell].host, &face);
  std::vector<SlipRay> rays;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    for (auto range = by_host.equal_range(d.mesh.cells[cell].id); range.first != range.second;
         ++range.first)
      attempt([&] { rays.push_back(cast_ray(solution, *range.first->second, cell)); });
  rays = gather_lists(rays, d.comm());
  std::sort(rays.begin(), rays.end(),
            [](const SlipRay &a, const SlipRay &b) { return a.id < b.id; });
  std::map<int, std::vector<SlipRay>> by_part;
  for (const SlipRay &ray : rays)
    by_part[ray.part].push_back(ray);
  return by_part;
}

/// What holds at a point of a ray.
struct Reading
{
  double speed = 0, diffusion = 0, turnover = 0, u = 0;
};

/// Two for each of the @p rays: at the centroid's height, and at the far point. They are zero
/// outside the mesh.
std::vector<Reading> read_along(const FinalSolution &solution, const std::vector<SlipRay> &rays)
{
  const DiscreteProblem &d = solution.d;
  std::vector<Point> points;
  for (const SlipRay &ray : rays)
    for (const double factor : {1.0, far_height})
      points.push_back(difference(ray.foot, scaled(ray.normal, factor * ray.height)));
  const std::vector<Location> locations = locate(d.mesh, points, d.comm());
  std::vector<std::pair<std::size_t, Reading>> own;
  const auto read = [&](const std::size_t i)
  {
    const Location &location = locations[i];
    SamplePoints point(d.mesh);
    point.add(location.cell, points[i]);
    const Coefficients k = point.evaluate(d.problem.coefficients, solution.time)[0];
    const Point &normal = rays[i / 2].normal;
    Reading reading{speed_along(k.velocity, normal), k.diffusion_along(normal),
                    solution.turnover(k)};
    const ReferenceCell &cell = d.mesh.reference(location.cell);
    for (int v = 0; v < cell.n_vertices(); ++v)
      reading.u += solution.at_vertex(location.cell, v) * cell.value(v, location.reference);
    own.emplace_back(i, reading);
  };
  for (std::size_t i = 0; i < points.size(); ++i)
    if (locations[i].found && locations[i].cell >= 0)
      attempt([&] { read(i); });
  std::vector<Reading> readings(points.size());
  for (const auto &[i, reading] : gather_lists(own, d.comm()))
    readings[i] = reading;
  return readings;
}

/// The fraction by which a false slip raises the flux at a @p ray, on a wall of this @p reach.
double excess_flux(const SlipRay &ray, const Reading &near, const Reading &far, const double reach,
                   const double least_step)
{
  const double extrapolated = near.speed - (far.speed - near.speed) / (far_height - 1);
  const double slip = ray.speed - std::clamp(extrapolated, 0.0, ray.given_speed);
  // An inlet or an outlet is no wall.
  if (ray.crossing > near.speed || ray.height <= 0 || near.diffusion == 0 ||
      extrapolated >= resting_fraction * near.speed || std::abs(far.u - ray.u) < least_step ||
      slip <= near.turnover * reach)
    return 0;
  const double shear = near.speed / ray.height;
  const double plug_over_shear =
      std::sqrt(plug_gain * slip / std::cbrt(near.diffusion * reach * shear * shear));
  // This blend of the two limits follows the flux of a shear flow that slips to a few per cent.
  return std::pow(1 + std::pow(plug_over_shear, 6), 1.0 / 6) - 1;
}
} // namespace

void check_wall_slip(const FinalSolution &solution, const Notify &notify)
{
  const DiscreteProblem &d = solution.d;
  const std::vector<Field> &velocity = d.problem.coefficients.velocity;
  // Darcy's flow does slip, and a given formula is taken as it is.
  const auto is_data = [](const Field &field)
  { return field.varies_in_space && !field.is_formula; };
  if (d.mesh.dim == 1 || d.problem.flow.model == FlowModel::darcy ||
      std::none_of(velocity.begin(), velocity.end(), is_data))
    return;
  for (const auto &[part, all] : cast_slip_rays(solution))
  {
    double measure = 0;
    for (const SlipRay &ray : all)
      measure += ray.measure;
    const double reach = std::pow(measure, 1.0 / (d.mesh.dim - 1));
    std::vector<SlipRay> rays;
    for (std::size_t r = 0; r < all.size(); r += 1 + (all.size() - 1) / most_slip_rays)
      rays.push_back(all[r]);
    const std::vector<Reading> readings = read_along(solution, rays);
    double excess = 0;
    double sampled = 0;
    for (std::size_t r = 0; r < rays.size(); ++r)
    {
      excess += rays[r].measure * excess_flux(rays[r], readings[2 * r], readings[2 * r + 1], reach,
                                              far_off * solution.width());
      sampled += rays[r].measure;
    }
    if (excess > far_off * sampled)
      notify(warning("wall-slip", {part_name(d, part)},
                     "the flow comes to rest toward {}, but its cells slip along that "
                     "wall, and its layer is so thin that the flux may be far too high. Give "
                     "the velocity on points, not on cells, and use finer cells at the wall.",
                     quoted_part(d, part)));
  }
}
} // namespace bmz

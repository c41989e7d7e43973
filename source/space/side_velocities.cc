#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/divergence.h>
#include <bmz/space/sampling.h>
#include <bmz/space/side_velocities.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr std::size_t run_length = 64;
/// The step of a central difference, in reference coordinates.
constexpr double difference_step = 1e-3;
/// A divergence below this share of the velocity's gradient is the differences' own error.
constexpr double least_divergence = 1e-4;
constexpr double round_off = 1e-14;

/// The points of the CellRule on all sides, a hair inside, since a velocity may jump at a side.
std::vector<Point> points_near_sides(const Shape shape)
{
  std::vector<Point> points;
  for (const std::vector<Point> &side : cell_rule(shape).side_points)
    for (const Point &p : side)
      points.push_back(just_inside(p, reference_cell(shape).center()));
  return points;
}

/// The velocity times the weight of the Coordinates.
std::vector<Point> weighted_velocities(const Discretization &d, const SamplePoints &points,
                                       const double time)
{
  std::vector<Point> values = points.evaluate(d.problem.coefficients.velocity, time);
  for (std::size_t k = 0; d.mesh.coordinates.has_radius() && k < values.size(); ++k)
    values[k] = scaled(values[k], points.weight(k));
  return values;
}
} // namespace

SideVelocities side_velocities(const Discretization &d, const int cell, const double time)
{
  SamplePoints points(d.mesh);
  points.add(cell, points_near_sides(d.mesh.cells[cell].shape));
  const std::vector<Point> values = weighted_velocities(d, points, time);
  const std::size_t n = d.mesh.reference(cell).n_side_vertices();
  SideVelocities result{};
  for (std::size_t k = 0; k < values.size(); ++k)
    result[k / n][k % n] = values[k];
  return result;
}

SideVelocitySampler::SideVelocitySampler(const Discretization &discretization,
                                         const std::vector<int> &cells, const double time)
    : d(discretization), cells(cells), time(time)
{
  const std::vector<Field> &velocity = d.problem.coefficients.velocity;
  ever_needed = d.method.has_bubbles() &&
                std::any_of(velocity.begin(), velocity.end(),
                            [this](const Field &component) {
                              return component.varies_in_space ||
                                     (d.mesh.coordinates.has_radius() && !is_zero(component));
                            });
}

CellSamples SideVelocitySampler::complete(const std::size_t i, CellSamples inside)
{
  if (!ever_needed)
    return inside;
  if (i < first || i >= first + run.size())
    sample_from(i);
  const std::size_t k = i - first;
  if (d.problem.conservative && !diverges[k])
  {
    const CellMap map = d.mesh.map(cells[i]);
    std::copy_n(inside.inside, map.cell.n_vertices(), corrected.begin());
    remove_false_divergence(map, map.cell.shape, run[k], corrected.data());
    inside = corrected.data();
  }
  inside.on_sides = needs_sides(k) ? &run[k] : nullptr;
  return inside;
}

/// By central differences: at the centre for the advective form, and else at the Gauss points.
void SideVelocitySampler::find_divergence()
{
  SamplePoints points(d.mesh);
  std::vector<std::pair<std::size_t, Jacobian>> places;
  for (std::size_t k = 0; k < run.size(); ++k)
  {
    const CellMap map = d.mesh.map(cells[first + k]);
    for (int q = 0; q < (d.problem.conservative ? map.cell.n_vertices() : 1); ++q)
    {
      const Point p =
          d.problem.conservative ? cell_rule(map.cell.shape).points[q] : map.cell.center();
      const Point x = map.position(p);
      const Jacobian &jacobian = places.emplace_back(k, map.jacobian(p)).second;
      for (int axis = 0; axis < d.mesh.dim; ++axis)
        for (const double step : {-difference_step, difference_step})
          points.add(cells[first + k], sum(x, scaled(jacobian.tangents[axis], step)));
    }
  }
  const std::vector<Point> values = weighted_velocities(d, points, time);

  diverges.assign(run.size(), false);
  auto next = values.begin();
  for (const auto &[k, jacobian] : places)
  {
    double divergence = 0;
    double error = 0;
    for (int axis = 0; axis < d.mesh.dim; ++axis, next += 2)
    {
      const Point change = difference(next[1], next[0]);
      divergence += dot(jacobian.adjugate[axis], change);
      error += length(jacobian.adjugate[axis]) *
               (least_divergence * length(change) + round_off * length(next[0]));
    }
    diverges[k] = diverges[k] || std::abs(divergence) > error;
  }
}

void SideVelocitySampler::sample_from(const std::size_t i)
{
  first = i;
  run.resize(std::min(run_length, cells.size() - first));
  diverges.assign(run.size(), true);
  // A computed flow lies in a space for which the Gauss rules are exact.
  if (d.problem.conservative
          ? !d.problem.computes_flow()
          : d.method.data == Data::interpolated && !d.mesh.coordinates.has_radius())
    find_divergence();

  static const auto near_sides = by_shape(points_near_sides);
  SamplePoints points(d.mesh);
  for (std::size_t k = 0; k < run.size(); ++k)
    if (needs_sides(k))
      points.add(cells[first + k], near_sides[d.mesh.cells[cells[first + k]].shape]);
  const std::vector<Point> values = weighted_velocities(d, points, time);

  auto next = values.begin();
  for (std::size_t k = 0; k < run.size(); ++k)
  {
    const ReferenceCell &cell = d.mesh.reference(cells[first + k]);
    for (int side = 0; needs_sides(k) && side < cell.n_sides();
         ++side, next += cell.n_side_vertices())
      std::copy_n(next, cell.n_side_vertices(), run[k][side].begin());
  }
}
} // namespace bmz

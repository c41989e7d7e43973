#include <bmz/base/round_off.h>
#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/divergence.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/side_velocities.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr std::size_t run_length = 64;
/// The step of a central difference, in reference coordinates.
constexpr double difference_step = 1e-3;
/// A divergence below this fraction of the velocity's gradient is the differences' own error.
constexpr double least_divergence = 1e-4;

/// The points of the CellRule on all sides, a hair inside, since a velocity may jump at a side.
std::vector<Point> points_near_sides(const Shape shape)
{
  std::vector<Point> points;
  for (const std::vector<Point> &side : cell_rule(shape).side_points)
    for (const Point &p : side)
      points.push_back(just_inside(p, reference_cell(shape).center()));
  return points;
}

/// Exact up to degree 5, on each side of each shape.
const std::vector<GaussRule> &finer_side_rules(const Shape shape)
{
  static const auto rules = by_shape(
      [](const Shape each)
      {
        std::vector<GaussRule> of_sides;
        for (const std::vector<int> &side : reference_cell(each).sides)
          of_sides.emplace_back(reference_cell(each), side, 3);
        return of_sides;
      });
  return rules[shape];
}

/// The velocity times the weight of the Coordinates.
std::vector<Point> weighted_velocities(const DiscreteProblem &d, const SamplePoints &points,
                                       const double time)
{
  std::vector<Point> values = points.evaluate(d.problem.coefficients.velocity, time);
  for (std::size_t k = 0; d.mesh.coordinates.has_radius() && k < values.size(); ++k)
    values[k] = scaled(values[k], points.weight(k));
  return values;
}

/// Gives the @p velocities on a @p cell's inner sides the flows that a finer rule finds there.
void refine_flows(const DiscreteProblem &d, const int cell, const double time,
                  SideVelocities &velocities)
{
  const CellMap map = d.mesh.map(cell);
  for (int side = 0; side < map.cell.n_sides(); ++side)
  {
    if (d.mesh.neighbors_of(cell)[side] == LocalMesh::no_neighbor && !d.mesh.hangs(cell, side))
      continue;
    const auto normal = [&](const Point &p)
    { return map.jacobian(p).push_forward(map.cell.normals[side]); };
    const GaussRule &rule = finer_side_rules(map.cell.shape)[side];
    std::vector<Point> inside = rule.points;
    for (Point &p : inside)
      p = just_inside(p, map.cell.center());
    SamplePoints points(d.mesh);
    points.add(cell, inside);
    const std::vector<Point> values = weighted_velocities(d, points, time);

    const std::vector<Point> &own = cell_rule(map.cell.shape).side_points[side];
    double lacking = 0;
    for (std::size_t q = 0; q < values.size(); ++q)
      lacking += rule.weights[q] * dot(values[q], normal(rule.points[q]));
    for (std::size_t q = 0; q < own.size(); ++q)
      lacking -= dot(velocities[side][q], normal(own[q])) / static_cast<double>(own.size());
    for (std::size_t q = 0; q < own.size(); ++q)
    {
      const Point n = normal(own[q]);
      velocities[side][q] = sum(velocities[side][q], scaled(n, lacking / dot(n, n)));
    }
  }
}
} // namespace

SideVelocities side_velocities(const DiscreteProblem &d, const int cell, const double time)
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

SideVelocitySampler::SideVelocitySampler(const DiscreteProblem &discrete,
                                         const std::vector<int> &cells, const double time)
    : d(discrete), cells(cells), time(time)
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
  if (d.problem.conservative && !diverges[k] && d.mesh.dim > 1)
  {
    const CellMap map = d.mesh.map(cells[i]);
    refine_flows(d, cells[i], time, run[k]);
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
               (least_divergence * length(change) + round_off::arithmetic * length(next[0]));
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

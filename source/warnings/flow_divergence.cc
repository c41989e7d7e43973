#include <bmz/base/failure.h>
#include <bmz/base/round_off.h>
#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/warnings/extremes.h>
#include <bmz/warnings/flow_divergence.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr int points_per_direction = 4;
/// A divergence is negligible if it changes u by this fraction on the way through the domain.
constexpr double negligible_change = 1e-6;

const std::vector<GaussRule> &side_rules(const Shape shape)
{
  static const auto rules = by_shape(
      [](const Shape each)
      {
        std::vector<GaussRule> list;
        for (const std::vector<int> &side : reference_cell(each).sides)
          list.emplace_back(reference_cell(each), side, points_per_direction);
        return list;
      });
  return rules[shape];
}

struct CellFlow
{
  /// Over the cell's volume: the integrals of a·n and of |a| over its sides.
  double divergence = 0, turnover = 0;
  double top_speed = 0;
};

/// From the velocity on the sides, or just @p inside them.
CellFlow cell_flow(const DiscreteProblem &d, const int cell, const double time, const bool inside)
{
  const CellMap map = d.mesh.map(cell);
  SamplePoints points(d.mesh);
  std::vector<Point> areas;
  for (int side = 0; side < map.cell.n_sides(); ++side)
  {
    const GaussRule &rule = side_rules(map.cell.shape)[side];
    for (std::size_t q = 0; q < rule.points.size(); ++q)
    {
      const Point p = inside ? just_inside(rule.points[q], map.cell.center()) : rule.points[q];
      points.add(cell, map.position(p));
      areas.push_back(scaled(map.jacobian(p).push_forward(map.cell.normals[side]),
                             rule.weights[q] * map.weight(p)));
    }
  }
  const std::vector<Point> velocity = points.evaluate(d.problem.coefficients.velocity, time);
  const double volume = map.cell.volume * map.volume_factor(map.cell.center());
  CellFlow flow;
  for (std::size_t q = 0; q < velocity.size(); ++q)
  {
    flow.divergence += dot(velocity[q], areas[q]) / volume;
    flow.turnover += length(velocity[q]) * length(areas[q]) / volume;
    flow.top_speed = std::max(flow.top_speed, length(velocity[q]));
  }
  return flow;
}
} // namespace

double cell_divergence(const DiscreteProblem &d, const int cell, const double time)
{
  return cell_flow(d, cell, time, true).divergence;
}

Range divergence_range(const DiscreteProblem &d, const double time, const unsigned stride)
{
  const std::vector<Field> &velocity = d.problem.coefficients.velocity;
  if (d.problem.has_uniform_flow())
    return {0, 0};
  if (std::any_of(velocity.begin(), velocity.end(),
                  [](const Field &a) { return a.varies_in_space && !a.is_formula; }))
    return unbounded;

  Range range{0, 0};
  Range speeds{0, 0};
  const auto sample = [&]
  {
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
      if (d.mesh.cells[cell].id % stride == 0)
      {
        const CellFlow flow = cell_flow(d, cell, time, false);
        speeds.include(flow.top_speed);
        if (std::abs(flow.divergence) > round_off::sums * flow.turnover)
          range.include(flow.divergence);
      }
  };
  // The velocity may be singular on a side.
  if (attempt(sample))
    range = unbounded;
  range = over_ranks(range, d.comm());
  const double negligible =
      negligible_change * over_ranks(speeds, d.comm()).high / length(extent(d.mesh, d.comm()));
  return {range.low < -negligible ? range.low : 0, range.high > negligible ? range.high : 0};
}
} // namespace bmz

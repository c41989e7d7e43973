#include <bmz/cell/quadrature.h>
#include <bmz/measures/cell_values.h>

#include <boost/math/tools/toms748_solve.hpp>

#include <algorithm>
#include <cmath>
#include <map>

namespace bmz
{
namespace
{
/// The plateau is reached where the least vertex function has this fraction of its central value.
constexpr double plateau_edge = 0.25;

bool needs_shift(const MethodSettings &method)
{
  return method.limits() && method.has_bubbles();
}

/// The rule for a cell's mean. A simplex has its points once for each vertex.
const GaussRule &mean_rule(const Shape shape)
{
  thread_local std::map<Shape, GaussRule> rules;
  const ReferenceCell &cell = reference_cell(shape);
  return rules.try_emplace(shape, cell, cell.simplex || cell.dim == 3 ? 3 : 4).first->second;
}

struct Sample
{
  double value, plateau, weight;
};
} // namespace

std::vector<Point> table_points(const DiscreteProblem &discrete, const Shape shape,
                                std::vector<Point> points)
{
  if (needs_shift(discrete.method))
    points.insert(points.end(), mean_rule(shape).points.begin(), mean_rule(shape).points.end());
  return points;
}

CellValues::CellValues(const DiscreteProblem &discrete, const int cell, const Snapshot &solution,
                       const std::vector<Jet> &table)
    : table(table), space(discrete.space(cell)), low(solution.bounds.low),
      high(solution.bounds.high)
{
  discrete.gather(cell, solution.u, coefficients.data());
  if (needs_shift(discrete.method))
    shift = find_shift(discrete, cell);
}

Jet CellValues::plateau(const std::size_t q) const
{
  const int n = space.element.n_vertices;
  const Jet *first = &table[q * space.size];
  Jet least = *std::min_element(first, first + n,
                                [](const Jet &a, const Jet &b) { return a.value < b.value; });
  const double scale = n / plateau_edge;
  if (scale * least.value >= 1)
    return {1, {}};
  least.value *= scale;
  for (double &component : least.gradient)
    component *= scale;
  return least;
}

double CellValues::find_shift(const DiscreteProblem &discrete, const int cell) const
{
  const GaussRule &rule = mean_rule(space.element.shape);
  const std::size_t first = table.size() / space.size - rule.points.size();
  std::vector<Sample> samples(rule.points.size());
  bool within = true;
  for (std::size_t q = 0; q < samples.size(); ++q)
  {
    const Jet *functions = &table[(first + q) * space.size];
    samples[q].value =
        sum_of(0, space.size, [&](const int i) { return coefficients[i] * functions[i].value; });
    within = within && low <= samples[q].value && samples[q].value <= high;
  }
  if (within)
    return 0;

  const CellMap map = discrete.mesh.map(cell);
  for (std::size_t q = 0; q < samples.size(); ++q)
  {
    samples[q].plateau = plateau(first + q).value;
    samples[q].weight =
        rule.weights[q] * map.volume_factor(rule.points[q]) / map.volume_factor(map.cell.center());
  }
  const auto gain = [&](const double s)
  {
    double total = 0;
    for (const Sample &p : samples)
      total += p.weight * (std::clamp(p.value - s * p.plateau, low, high) - p.value);
    return total;
  };
  // The gain falls as the shift rises, until all samples rest on a bound.
  const double sign = gain(0) > 0 ? 1 : -1;
  const double bound = sign > 0 ? low : high;
  if (gain(0) == 0)
    return 0;
  double farthest = 0;
  for (const Sample &p : samples)
    farthest = std::max(farthest, sign * (p.value - bound) / p.plateau);
  const auto gain_at_fraction = [&](const double fraction)
  { return gain(sign * farthest * fraction); };
  if (sign * gain_at_fraction(1) >= 0)
    return sign * farthest;
  constexpr double tolerance = 1e-12;
  std::uintmax_t most_iterations = 100;
  const auto bracket = boost::math::tools::toms748_solve(
      gain_at_fraction, 0.0, 1.0, [](const double a, const double b) { return b - a <= tolerance; },
      most_iterations);
  return sign * farthest * bracket.first;
}

Jet CellValues::at(const std::size_t q) const
{
  Jet jet = combine(table, q, coefficients, space.size);
  if (shift != 0)
  {
    const Jet b = plateau(q);
    jet.value -= shift * b.value;
    for (std::size_t d = 0; d < jet.gradient.size(); ++d)
      jet.gradient[d] -= shift * b.gradient[d];
  }
  return jet.value < low ? Jet{low, {}} : jet.value > high ? Jet{high, {}} : jet;
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/base/sum_of.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/point_terms.h>
#include <bmz/system/side_velocities.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
using Spread = PointTerms::Spread;

/// A cell is near a well if its centre lies within so many edges of the well's own cell. No centre
/// of a uniform grid is likely to lie at just this distance.
constexpr double reach = 2.3;
/// The velocity carries a well's flow if the two agree within this fraction.
constexpr double tolerated_mismatch = 0.25;

/// The nearest of the wells that a @p cell is near to.
std::optional<std::size_t> well_near(const DiscreteProblem &d, const int cell)
{
  const Point center = d.mesh.map(cell).position(d.mesh.reference(cell).center());
  std::optional<std::size_t> nearest;
  double least = HUGE_VAL;
  for (std::size_t k = 0, n = d.problem.n_wells(); k < n; ++k)
    if (const double distance = length(difference(center, d.problem.points[k].position));
        distance < std::min(least, reach * d.source_places[k].size))
    {
      nearest = k;
      least = distance;
    }
  return nearest;
}

PointMatrix divergence_near_well(const DiscreteProblem &d, const int cell, const double time)
{
  const std::vector<int> cells = {cell};
  const CoefficientSamples inside(d.mesh, d.problem, cells, time);
  SideVelocitySampler sampler(d, cells, time);
  const SideVelocities on_sides = side_velocities(d, cell, time);
  CellSamples samples = sampler.complete(0, inside[0]);
  if (samples.on_sides == nullptr)
    samples.on_sides = &on_sides;
  return divergence_form(d.mesh.map(cell), d.mesh.cells[cell].shape, samples);
}

/// At each point of a cell's rule: Πu for each trial function, and the load of a unit of mass.
struct Projections
{
  Projections(const LocalSpace &space, const double *load)
  {
    const int nv = space.element.n_vertices;
    const CellRule &rule = cell_rule(space.element.shape);
    for (int q = 0; q < nv; ++q)
    {
      const double volume = sum_of(0, nv, [&](const int i) { return load[i * nv + q]; });
      for (int i = 0; i < space.size; ++i)
      {
        tests[q][i] = load[i * nv + q] / volume;
        // Only SUPG's test functions differ from its trial functions, and it has no bubbles.
        values[q][i] = i < nv ? rule.values[q * nv + i] : tests[q][i];
      }
    }
  }

  AtPoints<CellVector> values{}, tests{};
};

void add_outer_product(const double factor, const CellVector &tests, const CellVector &values,
                       const int n, double *form)
{
  for (int i = 0; i < n && factor != 0; ++i)
    for (int j = 0; j < n; ++j)
      form[i * n + j] += factor * tests[i] * values[j];
}
} // namespace

PointTerms::PointTerms(const DiscreteProblem &discrete, const bool steady) : d(discrete)
{
  for (std::size_t k = 0; k < d.source_places.size(); ++k)
    for (const Location &host : d.source_places[k].hosts)
      all.push_back({k,
                     host.cell,
                     host.reference,
                     {},
                     {},
                     fractions_of_point(d.mesh.cells[host.cell].shape, host.reference)});
  if (!all.empty() && d.method.has_bubbles())
    tabulator.emplace(d, steady);

  outflows.resize(d.problem.has_uniform_flow() ? 0 : d.problem.n_wells());
  if (d.flow != nullptr)
    for (const auto &[well, cell, fractions] : d.flow->well_cells())
      all.push_back({well, cell, {}, {}, fractions});
  for (int cell = 0; d.flow == nullptr && !outflows.empty() && cell < d.mesh.n_owned; ++cell)
    if (const std::optional<std::size_t> well = well_near(d, cell))
      all.push_back({*well, cell});
  std::stable_sort(all.begin(), all.end(),
                   [](const Spread &a, const Spread &b) { return a.cell < b.cell; });
}

void PointTerms::find_divergences(const double time)
{
  std::fill(outflows.begin(), outflows.end(), 0.0);
  for (Spread &near : all)
    if (!near.point)
    {
      if (d.flow == nullptr)
        near.divergence = divergence_near_well(d, near.cell, time);
      for (int q = 0; d.flow != nullptr && q < most_vertices; ++q)
        near.divergence[q][q] = near.portions[q] * all_rates[near.source].flow;
      for (int q = 0; q < most_vertices; ++q)
      {
        near.fractions[q] =
            std::accumulate(near.divergence[q].begin(), near.divergence[q].end(), 0.0);
        outflows[near.source] += near.fractions[q];
      }
    }
}

void PointTerms::move_to(const double time)
{
  if (d.problem.points.empty() || rates_time == time)
    return;
  const bool new_flow = !outflows.empty() && (!rates_time || d.problem.coefficients.vary_in_time());
  const auto evaluate = [&]
  {
    all_rates.clear();
    for (std::size_t k = 0; k < d.problem.points.size(); ++k)
      all_rates.push_back(d.problem.points[k].rates(d.source_places[k].origin, time));
    if (new_flow)
      find_divergences(time);
  };
  collectively(d.comm(), evaluate);
  if (new_flow)
    sum_each(outflows, d.comm());
  rates_time = time;
}

void PointTerms::tabulate(const double time)
{
  if (!tabulator || bubbles_time == time ||
      (bubbles_time && !d.problem.coefficients.vary_in_time()))
    return;
  std::vector<int> cells;
  std::vector<std::vector<Point>> points;
  for (const Spread &spread : all)
    if (spread.point)
    {
      if (cells.empty() || cells.back() != spread.cell)
      {
        cells.push_back(spread.cell);
        points.emplace_back();
      }
      points.back().push_back(*spread.point);
    }
  auto next = all.begin();
  const auto keep = [&](const std::size_t k, const std::vector<Jet> &table)
  {
    const int n = d.space(cells[k]).size;
    for (auto jet = table.begin(); jet != table.end(); jet += n, ++next)
    {
      next = std::find_if(next, all.end(), [](const Spread &spread) { return spread.point; });
      std::transform(jet, jet + n, next->values.begin(), std::mem_fn(&Jet::value));
      next->tests = next->values;
    }
  };
  tabulator->tabulate(
      cells, time, [&](const std::size_t k) -> const std::vector<Point> & { return points[k]; },
      keep);
  bubbles_time = time;
}

bool PointTerms::feeds_flow(const std::size_t source) const
{
  const double flow = all_rates[source].flow;
  return source < outflows.size() &&
         std::abs(outflows[source] - flow) < tolerated_mismatch * std::abs(flow);
}

double PointTerms::weight(const Spread &spread) const
{
  if (feeds_flow(spread.source))
    return spread.point ? 0 : 1 / outflows[spread.source];
  return spread.point ? 1 / d.source_places[spread.source].n_hosts : 0;
}

std::vector<double> PointTerms::draws() const
{
  std::vector<double> result(d.problem.n_wells());
  for (std::size_t k = 0; k < result.size(); ++k)
    result[k] = all_rates[k].draw;
  return result;
}

std::vector<PointTerms::Spread *> PointTerms::add_to_form(const int cell,
                                                          const CellMatrices &matrices)
{
  std::vector<Spread *> own;
  for (auto spread = std::partition_point(all.begin(), all.end(),
                                          [cell](const Spread &s) { return s.cell < cell; });
       spread != all.end() && spread->cell == cell; ++spread)
    own.push_back(&*spread);
  if (own.empty())
    return own;

  const int n = d.space(cell).size;
  const int nv = d.space(cell).element.n_vertices;
  const Projections at(d.space(cell), matrices.load);
  for (Spread *spread : own)
  {
    // A bubble's value at a point is more than its projection's, and tabulate() has found it.
    for (int i = 0; i < n && !(spread->point && tabulator); ++i)
    {
      spread->values[i] =
          sum_of(0, nv, [&](int q) { return spread->fractions[q] * at.values[q][i]; });
      spread->tests[i] =
          sum_of(0, nv, [&](int q) { return spread->fractions[q] * at.tests[q][i]; });
    }
    const double draw = all_rates[spread->source].draw * weight(*spread);
    if (spread->point)
      add_outer_product(draw, spread->tests, spread->values, n, matrices.form);
    else
      for (int q = 0; q < nv; ++q)
        for (int p = 0; p < nv; ++p)
          add_outer_product((d.problem.conservative ? draw : draw + 1) * spread->divergence[q][p],
                            at.tests[q], at.values[p], n, matrices.form);
  }
  return own;
}

double PointTerms::taken(const Spread &spread, const Vector &u) const
{
  CellVector coefficients{};
  d.gather(spread.cell, u, coefficients.data());
  return all_rates[spread.source].draw * weight(spread) *
         std::inner_product(coefficients.begin(), coefficients.end(), spread.values.begin(), 0.0);
}

std::vector<PointTerms::Exchange> PointTerms::exchanges(const Vector &u) const
{
  std::vector<Exchange> result(d.problem.n_wells());
  for (const Spread &spread : all)
    if (spread.source < result.size())
    {
      result[spread.source].taken += taken(spread, u);
      result[spread.source].added +=
          all_rates[spread.source].load * weight(spread) *
          std::accumulate(spread.fractions.begin(), spread.fractions.end(), 0.0);
    }
  return result;
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/space/wall_depth.h>
#include <bmz/warnings/data_pull.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
std::vector<Site> own_cells(const LocalMesh &mesh)
{
  std::vector<Site> sites(mesh.n_owned);
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    sites[cell].cell = cell;
  return sites;
}
} // namespace

Term::Term(const LocalMesh &mesh, std::vector<Site> sites, Field rate, Field load, MPI_Comm comm)
    : mesh(mesh), sites(std::move(sites)), rate(std::move(rate)), load(std::move(load)), comm(comm)
{
}

/// The @p quantity depends on the @p fields alone, and has the peaks of the last one.
Range Term::search(const Quantity &quantity, const std::vector<const Field *> &fields,
                   std::vector<double> times) const
{
  if (std::none_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_time)))
    times.resize(1);
  const bool uniform =
      std::none_of(fields.begin(), fields.end(), std::mem_fn(&Field::varies_in_space));
  const Range own = uniform && !sites.empty()
                        ? find_extremes(mesh, {sites[0]}, times, quantity, *fields.back())
                        : find_extremes(mesh, sites, times, quantity, *fields.back());
  return {minimum(own.low, comm), maximum(own.high, comm)};
}

Range Term::range_of(const Field &field, const std::vector<double> &times) const
{
  return search([&field](const SamplePoints &points, const double time)
                { return points.evaluate(field, time); },
                {&field}, times);
}

Pull Term::pull(const std::vector<double> &times)
{
  if (known && !varies_in_time())
    return *known;
  const auto search_where = [&](const bool opposed)
  {
    const auto quantity = [&](const SamplePoints &points, const double time)
    {
      const std::vector<double> rates = points.evaluate(rate, time);
      std::vector<double> values = points.evaluate(load, time);
      for (std::size_t q = 0; q < values.size(); ++q)
        values[q] = opposed != (rates[q] > 0) ? std::nan("") : values[q] / (opposed ? rates[q] : 1);
      return values;
    };
    return search(quantity, {&rate, &load}, times);
  };
  const Range rates = range_of(rate, times);
  Pull result;
  result.growth = std::max(-rates.low, 0.0);
  if (rates.high > 0)
    result.targets = search_where(true);
  if (rates.low <= 0)
    result.loads = hull(result.loads, search_where(false));
  known = result;
  return result;
}

double Term::least_height() const
{
  double height = HUGE_VAL;
  for (const auto [cell, side] : sites)
    height = std::min(height, height_over(mesh.map(cell), side));
  return minimum(height, comm);
}

Term cell_value_term(const Discretization &d, const Field &value)
{
  return {d.mesh, own_cells(d.mesh), constant_field(1, value.place), value, d.comm()};
}

Term source_term(const Discretization &d)
{
  return {d.mesh, own_cells(d.mesh), d.problem.coefficients.reaction, d.problem.source, d.comm()};
}

std::vector<Term> boundary_terms(const Discretization &d)
{
  const std::vector<Condition> &conditions = d.problem.boundary.conditions();
  std::vector<std::vector<Site>> sites(conditions.size());
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned)
    {
      sites[face.label.condition].push_back({face.cell, face.side});
      for (const FacePiece &piece : face.pieces)
        if (piece.label.condition != face.label.condition)
          sites[piece.label.condition].push_back({face.cell, face.side});
    }
  std::vector<Term> terms;
  for (std::size_t c = 0; c < conditions.size(); ++c)
  {
    const Condition &condition = conditions[c];
    terms.emplace_back(d.mesh, std::move(sites[c]),
                       condition.kind == ConditionKind::dirichlet
                           ? constant_field(1, condition.value.place)
                           : condition.alpha,
                       condition.value, d.comm());
  }
  return terms;
}
} // namespace bmz

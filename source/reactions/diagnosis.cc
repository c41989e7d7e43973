#include <bmz/base/parallel.h>
#include <bmz/base/range.h>
#include <bmz/input/text.h>
#include <bmz/reactions/diagnosis.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// In a species' size and its turnover. A slower change is round-off, or the floor under a value.
constexpr double least_change = 1e-13;

struct Spot
{
  double score = 0;
  Point place{};
};

Spot best_of_ranks(const Spot &own, MPI_Comm comm)
{
  const std::vector<Spot> all = gather(own, comm);
  return *std::max_element(all.begin(), all.end(),
                           [](const Spot &a, const Spot &b)
                           { return std::tie(a.score, a.place) < std::tie(b.score, b.place); });
}

/// Whether a @p term changes a @p species in the direction of a @p sign anywhere on this rank,
/// where no species has a deficit. It may be taken to be @p used_up.
bool pushes(StageState &state, const PointState &points, const PointState::Term &term,
            const int species, const double sign, const bool used_up)
{
  bool found = false;
  std::vector<double> arguments, values, slopes;
  const auto look = [&](const int first_element, const int last_element)
  {
    if (found)
      return;
    const int first = points.set.starts[first_element];
    Samples samples = points.samples(first, points.set.starts[last_element], state.time);
    arguments.assign(samples.arguments, samples.arguments + samples.size * points.width);
    for (const int s : term.used())
      for (std::size_t i = s; !state.magnitudes[s].has_sign && i < arguments.size();
           i += points.width)
        arguments[i] = s == species && used_up ? 0 : std::max(arguments[i], 0.0);
    samples.arguments = arguments.data();
    values.resize(samples.size);
    state.rates.evaluate(*term.process, samples, nullptr, values.data(), nullptr);
    const double yield = sign * term.process->yield(species);
    for (int element = first_element; element < last_element; ++element)
    {
      const double least =
          least_change * state.magnitudes[species].size * state.turnover(points, element, species);
      for (int q = points.set.starts[element];
           term.acts_in(element) && q < points.set.starts[element + 1]; ++q)
        found = found || yield * values[q - first] > least;
    }
  };
  collectively(state.comm, [&] { points.for_batches(look); });
  return anywhere(found, state.comm);
}

/// |a|/h and D/h² in a cell, whose points have the covariance of a box with the sides h.
std::array<double, 2> transport_rates(const StageState &state, const int cell,
                                      const Coefficients &coefficients)
{
  const PointSet &set = state.cells.set;
  const int dim = state.dim;
  std::array<double, 9> metric{};
  for (int q = set.starts[cell]; q < set.starts[cell + 1]; ++q)
  {
    const Point offset = difference(set.points[q], state.cells.centers.points[cell]);
    for (int i = 0; i < dim * dim; ++i)
      metric[i] += 12 * set.weights[q] / state.cells.centers.weights[cell] * offset[i / dim] *
                   offset[i % dim];
  }
  Inverter()(metric.data(), dim);
  double squares = 0, diffusive = 0;
  for (int i = 0; i < dim; ++i)
  {
    Point row{};
    std::copy_n(&metric[std::size_t(i) * dim], dim, row.begin());
    squares += coefficients.velocity[i] * dot(row, coefficients.velocity);
    diffusive += coefficients.diffusion_times(row)[i];
  }
  return {std::sqrt(squares), diffusive};
}

/// A batch that is well mixed needs no mesh at all.
bool varies_in(const PointState &cells, const int cell, const int species, const double size)
{
  constexpr double least_spread = 0.01;
  Range values;
  for (int q = cells.set.starts[cell]; q < cells.set.starts[cell + 1]; ++q)
    values.include(cells.at(q, species));
  return values.high - values.low > least_spread * size;
}
} // namespace

Influence find_influence(StageState &state, const int species, const bool asks_if_rises,
                         const bool asks_if_falls)
{
  Influence influence;
  const bool has_sign = state.magnitudes[species].has_sign;
  for (const PointState &points : state.states)
    for (const PointState::Term &term : points.terms)
    {
      if (term.process->yield(species) == 0)
        continue;
      // Another species may push this one out of its sites.
      if (term.is_storage())
      {
        influence.rises = influence.rises || term.used().size() > 1;
        influence.falls = influence.falls || (term.used().size() > 1 && has_sign);
        continue;
      }
      // In an equilibrium, only the lack of the species shows what makes it.
      for (const bool used_up : {false, true})
        influence.rises =
            influence.rises || (asks_if_rises && pushes(state, points, term, species, 1, used_up));
      if (!asks_if_falls || !pushes(state, points, term, species, -1, true))
        continue;
      influence.falls = true;
      if (term.process->kind == Process::Kind::reaction && !has_sign)
        influence.unstopped = term.process;
    }
  return influence;
}

std::optional<Notice> check_deficit(const StageState &state, const int species,
                                    const Process &unstopped)
{
  constexpr double tolerated_deficit = 0.01;
  Spot own;
  for (int q = 0; q < state.cells.set.size(); ++q)
    if (-state.cells.at(q, species) > own.score)
      own = {-state.cells.at(q, species), state.cells.set.points[q]};
  const Spot worst = best_of_ranks(own, state.comm);
  if (worst.score <=
      tolerated_deficit * std::max(state.magnitudes[species].size, state.species[species].peak))
    return std::nullopt;
  return warning("reaction-unstopped", {unstopped.name.text, worst.place},
                 "{0} falls to {1:.4g} at {2}, since the rate of {3} does not vanish with it. To "
                 "stop the reaction there, multiply "
                 "its rate by {0}/(K + {0}), with a small K.",
                 state.kinetics.names[species], -worst.score, state.describe_place(worst.place),
                 in_quotes(unstopped.name.text));
}

/// Diffusion across one cell brings at most D/h² times a species' size. A fast reaction that takes
/// more lives on a layer thinner than the cell, or on the method's own mixing.
std::optional<Notice> check_reaction_zone(const StageState &state, const PointState::Term &term)
{
  constexpr double tolerated_fraction = 0.5;
  if (term.process->rate.is_affine || term.is_storage())
    return std::nullopt;
  const PointState &cells = state.cells;
  // Each may hold for another species: the one that is used up does not vary.
  struct Signs
  {
    bool is_fast = false, outruns_diffusion = false, varies = false;
  };
  std::vector<Signs> signs(cells.set.n_elements());
  for (std::size_t k = 0; k < term.used().size(); ++k)
  {
    const int s = term.used()[k];
    const double yield = std::abs(term.process->yield(s));
    if (yield == 0 || !state.species[s].is_mobile)
      continue;
    std::vector<Coefficients> coefficients;
    collectively(state.comm,
                 [&] { coefficients = state.species[s].system->cell_coefficients(state.time); });
    for (int cell = 0; cell < cells.set.n_elements(); ++cell)
    {
      const auto [advective, diffusive] = transport_rates(state, cell, coefficients[cell]);
      double slope = 0;
      for (int q = cells.set.starts[cell]; q < cells.set.starts[cell + 1]; ++q)
        slope = std::max(slope, yield * std::abs(term.slope(k, q)));
      const double rate =
          yield * std::abs(cells.integral(term, cell)) / state.cells.centers.weights[cell];
      const double size = state.magnitudes[s].size;
      Signs &own = signs[cell];
      own = {own.is_fast || slope > advective + diffusive,
             own.outruns_diffusion || (advective + diffusive > 0 && rate > diffusive * size),
             own.varies || varies_in(cells, cell, s, size)};
    }
  }

  std::array<double, 2> amounts{};
  Spot own;
  for (int cell = 0; cell < cells.set.n_elements(); ++cell)
  {
    const double amount = std::abs(cells.integral(term, cell));
    const bool is_unresolved =
        signs[cell].is_fast && signs[cell].outruns_diffusion && signs[cell].varies;
    amounts[is_unresolved ? 1 : 0] += amount;
    if (is_unresolved && amount > own.score)
      own = {amount, state.cells.centers.points[cell]};
  }
  sum_each(amounts, state.comm);
  const Spot worst = best_of_ranks(own, state.comm);
  const double fraction = amounts[1] / (amounts[0] + amounts[1]);
  if (!(fraction > tolerated_fraction))
    return std::nullopt;
  return warning("reaction-zone", {term.process->name.text, worst.place},
                 "the zone of {} is too thin for the mesh: in the cells that hold {:.0f} % of it, "
                 "it is faster than diffusion "
                 "could supply, as at {}. Its rate may be far off. Refine the mesh there, or set "
                 "Adaptivity/Cycles.",
                 in_quotes(term.process->name.text), 100 * fraction,
                 state.describe_place(worst.place));
}
} // namespace bmz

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
    state.rates.evaluate(*term.process, samples, values.data(), nullptr);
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
      influence.rises =
          influence.rises || (asks_if_rises && pushes(state, points, term, species, 1, false));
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

std::optional<Notice> check_reaction_zone(const StageState &state, const PointState::Term &term)
{
  // A species jumps if it spans this much of its size among a cell's points, and a reaction is fast
  // from so many turnovers on.
  constexpr double jump = 0.25, fast = 0.1, tolerated_fraction = 0.75;
  if (term.process->rate.is_affine || term.is_storage())
    return std::nullopt;
  const PointState &cells = state.cells;
  std::array<double, 2> amounts{};
  Spot own;
  for (int cell = 0; cell < cells.set.n_elements(); ++cell)
  {
    bool is_unresolved = false;
    for (std::size_t k = 0; k < term.used().size(); ++k)
    {
      const int s = term.used()[k];
      const double yield = std::abs(term.process->yield(s));
      Range values;
      double rate = 0;
      for (int q = cells.set.starts[cell]; yield != 0 && q < cells.set.starts[cell + 1]; ++q)
      {
        values.include(cells.at(q, s));
        rate = std::max(rate, yield * std::abs(term.slope(k, q)));
      }
      is_unresolved =
          is_unresolved || (values.high - values.low > jump * state.magnitudes[s].size &&
                            rate > fast * (state.species[s].turnovers[cell] -
                                           state.sigma * state.species[s].mean_capacities[cell]));
    }
    const double amount = std::abs(cells.integral(term, cell));
    amounts[is_unresolved ? 1 : 0] += amount;
    if (is_unresolved && amount > own.score)
      own = {amount, state.centers.points[cell]};
  }
  sum_each(amounts, state.comm);
  const Spot worst = best_of_ranks(own, state.comm);
  const double fraction = amounts[1] / (amounts[0] + amounts[1]);
  if (getenv("BMZ_DEBUG"))
    fmt::print("unresolved {}\n", fraction);
  if (!(fraction > tolerated_fraction))
    return std::nullopt;
  return warning("reaction-zone", {term.process->name.text, worst.place},
                 "the zone of {} is too thin for the mesh: {:.0f} % of it happens in cells across "
                 "which a species jumps, as at {}. "
                 "Its rate may be far too high. Refine the mesh there, or set Adaptivity/Cycles.",
                 in_quotes(term.process->name.text), 100 * fraction,
                 state.describe_place(worst.place));
}
} // namespace bmz

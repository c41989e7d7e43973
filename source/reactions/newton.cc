#include <bmz/base/parallel.h>
#include <bmz/linear/singular_system.h>
#include <bmz/reactions/local_step.h>
#include <bmz/reactions/newton.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// In the species' sizes. A solution has converged if its last change is below the first, or the
/// local step's correction below the second, and what the linear solver has left is below the
/// third.
constexpr double change_tolerance = 1e-8, correction_tolerance = 1e-10,
                 linear_error_tolerance = 1e-11;

/// In the species' spans. The chords are renewed until the changes fall below the first, which also
/// ends a step in pseudo-time. If that takes too long, they are frozen, and renewed once at the
/// end.
constexpr double rough_tolerance = 1e-2, stale_chords = 0.5;
constexpr int most_chord_updates = 3;

/// What the linear solver may leave of its load, if the equations are linear and if not. A fast
/// reaction multiplies what it leaves, so near the end these are divided by the stiffness.
constexpr double linear_tolerance = 1e-11, newton_tolerance = 1e-7, least_tolerance = 1e-12;
/// A Jacobian serves until a species' size has changed by this factor.
constexpr double greatest_drift = 100;

constexpr int most_halvings = 8;
constexpr double least_relaxation = 0.1, greatest_relaxation = 1.5;
} // namespace

Newton::Newton(StageState &state, const std::vector<int> &species, Stopwatch &watch)
    : state(state), watch(watch), equations(state, species)
{
  for (const int s : species)
    for (const int other : state.kinetics.lagged[s])
      lags = lags || equations.place_of(other) >= 0;
  for (PointState &points : state.states)
    for (PointState::Term &term : points.terms)
    {
      if (!equations.is_changed_by(*term.process) || std::exchange(term.has_group, true))
        continue;
      terms[points.is_wall].push_back(&term);
      const Formula &rate = term.process->rate;
      if (std::none_of(rate.used.begin(), rate.used.end(),
                       [this](const int s) { return equations.place_of(s) >= 0; }))
        continue;
      coupling[points.is_wall].push_back(&term);
      is_linear = is_linear && rate.is_affine;
      has_constant_slopes =
          has_constant_slopes && rate.is_affine &&
          std::none_of(rate.slopes.begin(), rate.slopes.end(), std::mem_fn(&Field::varies_in_time));
    }
}

void Newton::assemble_operators()
{
  for (const int s : species())
  {
    const StageState::Species &own = state.species[s];
    own.system->assemble(*own.equation, *own.u);
    own.system->distribute(*own.u);
    state.update_turnovers(s);
  }
  state.lend_turnovers(species());
  equations.take_functions();
}

void Newton::take_present_values()
{
  const std::size_t m = species().size();
  for (PointState &points : state.states)
    for (int q = 0; q < points.set.size(); ++q)
      for (std::size_t k = 0; k < m; ++k)
        points.at(q, species()[k]) = equations.present[points.is_wall][q * m + k];
}

void Newton::start()
{
  assemble_operators();
  take_present_values();
  state.update_sizes(species());
  ElementResponse first;
  if (state.cells.set.n_elements() > 0)
    state.species[species()[0]].system->cell_response(0, first);
  has_fine_scales = anywhere(first.fine_loads != nullptr, state.comm);
}

bool Newton::needs_matrix()
{
  std::vector<std::uint64_t> matrices;
  bool has_drifted = false;
  for (std::size_t k = 0; k < species().size(); ++k)
  {
    matrices.push_back(state.species[species()[k]].system->n_matrices());
    const double drift =
        assembled.empty()
            ? 1
            : (equations.units[k] / equations.units[0]) /
                  (state.magnitudes[species()[k]].size / state.magnitudes[species()[0]].size);
    has_drifted = has_drifted || drift > greatest_drift || drift < 1 / greatest_drift;
  }
  return std::exchange(assembled, matrices) != matrices || has_drifted || !has_constant_slopes ||
         equations.pseudo_rate > 0;
}

std::optional<Setback> Newton::linearize(const bool with_chords)
{
  const bool is_new = needs_matrix();
  for (PointState &points : state.states)
    for (PointState::Term *term : terms[points.is_wall])
    {
      const Formula &rate = term->process->rate;
      if (with_chords &&
          (!rate.is_affine || (has_fine_scales && (is_new || rate.value.varies_in_time))))
        state.find_chords(points, *term);
      if (std::optional<Setback> setback = state.linearize(points, *term))
        return setback;
      equations.shift(points, *term);
    }
  watch.lap("reactions");
  if (is_new)
    equations.assemble(has_constant_slopes && !lags && state.sigma > 0);
  if (is_new && has_linear_equations())
    equations.share_factors();
  if (equations.pseudo_rate > 0)
    assembled.clear();
  watch.lap("assembly");
  return std::nullopt;
}

Newton::Change Newton::take_linear_step(const bool is_near_end)
{
  const double stiffness = std::max(maximum(equations.stiffness, state.comm), 1.0);
  const double tolerance =
      is_near_end
          ? std::max((has_linear_equations() ? linear_tolerance : newton_tolerance) / stiffness,
                     least_tolerance)
          : newton_tolerance;
  if (!has_linear_equations())
    earlier = equations.present[0];
  const std::vector<double> changes = equations.solve(tolerance);
  ++iterations;
  watch.lap("linear solver");
  take_present_values();
  state.update_sizes(species());
  Change change{0, 0, 0};
  double least_size = HUGE_VAL;
  for (std::size_t k = 0; k < changes.size(); ++k)
  {
    const Magnitude &magnitude = state.magnitudes[species()[k]];
    const double greatest = maximum(changes[k], state.comm);
    if (!std::isfinite(greatest + magnitude.size))
      return {};
    change = {std::max(change.in_sizes, greatest / magnitude.size),
              std::max(change.in_spans, greatest / magnitude.span),
              std::max(change.inaccuracy, greatest / equations.units[k])};
    least_size = std::min(least_size, magnitude.size / equations.units[k]);
  }
  change.inaccuracy *= std::min(tolerance * stiffness, 1.0) / least_size;
  return change;
}

std::vector<std::vector<double> *> Newton::linear_values()
{
  std::vector<std::vector<double> *> all = {&equations.present[0], &equations.present[1]};
  for (const std::vector<PointState::Term *> &list : coupling)
    for (PointState::Term *term : list)
      all.push_back(&term->values);
  return all;
}

Newton::Iterate Newton::present_iterate()
{
  Iterate iterate;
  for (const int s : species())
    iterate.functions.push_back(*state.species[s].u);
  for (const std::vector<double> *values : linear_values())
    iterate.values.push_back(*values);
  return iterate;
}

/// Takes the local step, and halves the way from the @p last iterate while the corrections have
/// grown. What lies between two solutions of the linear equations is one too. Returns the greatest
/// correction.
double Newton::search_line(std::optional<Iterate> &last, const bool may_go_back)
{
  const auto merit = [this](const std::vector<double> &squares)
  {
    double total = 0;
    for (std::size_t k = 0; k < squares.size(); ++k)
      total += squares[k] / std::pow(state.magnitudes[species()[k]].span, 2);
    return total;
  };
  const auto halve = [](const auto &from, auto &to)
  {
    std::transform(from.begin(), from.end(), to.begin(), to.begin(),
                   [](const double a, const double b) { return (a + b) / 2; });
  };
  Corrections corrections = take_local_step(state, equations, coupling);
  int n_halvings = 0;
  for (;
       may_go_back && last && n_halvings < most_halvings &&
       corrections.greatest > change_tolerance && merit(corrections.squares) > merit(last->squares);
       ++n_halvings)
  {
    for (std::size_t k = 0; k < species().size(); ++k)
      halve(last->functions[k], *state.species[species()[k]].u);
    const std::vector<std::vector<double> *> values = linear_values();
    for (std::size_t k = 0; k < values.size(); ++k)
      halve(last->values[k], *values[k]);
    corrections = take_local_step(state, equations, coupling);
  }
  if (corrections.greatest > correction_tolerance)
    (last = present_iterate())->squares = corrections.squares;
  else
    last.reset();
  watch.lap("reactions");
  return corrections.greatest;
}

/// Returns how far the published functions were from the new ones.
double Newton::relax(Relaxation &relaxation)
{
  std::vector<Vector> gaps;
  std::array<double, 2> products{};
  double widest = 0;
  for (const int s : species())
  {
    const StageState::Species &own = state.species[s];
    const std::size_t k = gaps.size();
    Vector &gap = gaps.emplace_back();
    if (own.published.empty())
      continue;
    gap = *own.u;
    const SparseMatrix &matrix = own.system->matrix();
    const double size = state.magnitudes[s].size;
    std::transform(gap.begin(), gap.end(), own.published.begin(), gap.begin(), std::minus<>());
    for (int i = 0; i < matrix.partition.n_owned; ++i)
    {
      const double last = relaxation.last.empty() ? 0 : relaxation.last[k][i] / size,
                   difference = gap[i] / size - last;
      products = {products[0] + last * difference, products[1] + difference * difference};
      widest = std::max(widest, std::abs(gap[i]) / size);
    }
  }
  sum_each(products, state.comm);
  if (!relaxation.last.empty() && products[1] > 0)
    relaxation.factor = std::clamp(-relaxation.factor * products[0] / products[1], least_relaxation,
                                   greatest_relaxation);
  for (std::size_t k = 0; k < gaps.size(); ++k)
    for (std::size_t i = 0; i < gaps[k].size(); ++i)
      state.species[species()[k]].published[i] += relaxation.factor * gaps[k][i];
  relaxation.last = std::move(gaps);
  return maximum(widest, state.comm);
}

std::optional<Setback> Newton::iterate(const Goal &goal)
{
  Relaxation relaxation;
  std::optional<Iterate> last;
  Change change;
  double chord_drift = 0;
  bool may_refresh = !goal.is_rough;
  for (int count = 0; count < goal.most_iterations; ++count)
  {
    const bool refreshes = count >= most_chord_updates && may_refresh &&
                           change.in_spans < rough_tolerance && chord_drift > stale_chords;
    const bool with_chords =
        refreshes || (count < most_chord_updates && change.in_spans > rough_tolerance);
    may_refresh = may_refresh && !refreshes;
    const double last_change = change.in_sizes;
    std::optional<Setback> setback = linearize(with_chords);
    try
    {
      if (!setback)
        change = take_linear_step(has_linear_equations() || change.in_spans < rough_tolerance);
    }
    catch (const RunError &failure)
    {
      setback = {failure.what()};
    }
    if (setback)
    {
      assembled.clear();
      setback->is_bad_input = setback->is_bad_input && count == 0;
      return setback;
    }
    if (change.in_sizes == HUGE_VAL)
      break;
    chord_drift = change.in_spans + (with_chords ? 0 : chord_drift);

    // New chords and new coefficients make other equations, whose corrections do not compare.
    const double correction = is_linear                ? 0
                              : goal.takes_local_steps ? search_line(last, !with_chords && !lags)
                                                       : HUGE_VAL;
    const double lag = lags ? relax(relaxation) : 0;
    // Changes that have stopped falling are round-off.
    const bool has_settled = change.in_sizes <= change_tolerance;
    const bool is_accurate = change.inaccuracy <= linear_error_tolerance ||
                             (has_settled && change.in_sizes > last_change / 2);
    if (goal.is_rough ? std::max(change.in_spans, lag) <= rough_tolerance
                      : is_accurate && (has_settled || correction <= correction_tolerance) &&
                            lag <= change_tolerance)
      return std::nullopt;
    if (lags)
    {
      state.publish();
      assemble_operators();
    }
  }
  return describe_stall();
}

void Newton::finish()
{
  equations.hand_over();
  // A steady solution's Jacobian serves nothing else, and the next group needs the room.
  if (state.sigma == 0 && !is_linear)
  {
    equations.release();
    assembled.clear();
  }
  watch.lap("reactions");
}

} // namespace bmz

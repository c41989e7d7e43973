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
// All are in the species' sizes.
/// A solution has converged if its last change is below the first, or the local step's correction
/// below the second, and what the linear solver has left is below the third.
constexpr double change_tolerance = 1e-8, correction_tolerance = 1e-10,
                 linear_error_tolerance = 1e-11;
/// Until the changes fall below these, the chords are renewed, and the slopes have the laws' signs.
constexpr double chords_settle = 1e-2, slopes_settle = 1e-3;
constexpr int most_chord_updates = 8;

/// What the linear solver may leave of its load, if the equations are linear and if not.
/// A fast reaction multiplies what it leaves, so near the end these are divided by the stiffness.
constexpr double linear_tolerance = 1e-11, newton_tolerance = 1e-7, least_tolerance = 1e-12;
/// A Jacobian serves until a species' size has changed by this factor.
constexpr double greatest_drift = 100;

/// In turnovers. It gives a closed domain a solution, and changes no other.
constexpr double least_pseudo_rate = 1e-12;

constexpr int most_steady_iterations = 60, most_stage_iterations = 30;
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

bool Newton::take_initial_values()
{
  const auto is_set = [this](const int s)
  {
    return anywhere(std::any_of(state.species[s].u->begin(), state.species[s].u->end(),
                                [](const double x) { return x != 0; }),
                    state.comm);
  };
  if (std::any_of(species().begin(), species().end(), is_set))
    return true;
  for (const int s : species())
    if (const StageState::Species &own = state.species[s]; !is_zero(*own.initial_value))
      *own.u = own.system->initial_function();
  return std::all_of(species().begin(), species().end(), is_set);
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
      if (std::optional<Setback> setback = state.linearize(points, *term))
        return setback;
      equations.shift(points, *term);
      const Formula &rate = term->process->rate;
      if (has_fine_scales && !points.is_wall && with_chords &&
          (is_new || !rate.is_affine || rate.value.varies_in_time))
        state.find_chords(*term);
    }
  watch.lap("reactions");
  if (is_new)
    equations.assemble(has_constant_slopes && !lags && state.sigma > 0);
  if (equations.pseudo_rate > 0)
    assembled.clear();
  watch.lap("assembly");
  return std::nullopt;
}

/// Returns the change, and sets the error that the linear solver and round-off may have left.
double Newton::take_linear_step(const bool is_near_end, double &inaccuracy)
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
  double change = 0, in_units = 0, least_size = HUGE_VAL;
  for (std::size_t k = 0; k < changes.size(); ++k)
  {
    const double size = state.magnitudes[species()[k]].size;
    change = std::max(change, changes[k] / size);
    in_units = std::max(in_units, changes[k] / equations.units[k]);
    least_size = std::min(least_size, size / equations.units[k]);
  }
  inaccuracy = std::min(tolerance * stiffness, 1.0) * maximum(in_units, state.comm) / least_size;
  return maximum(std::isnan(change) ? HUGE_VAL : change, state.comm);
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
    Vector &gap = gaps.emplace_back(*own.u);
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
  double change = HUGE_VAL, last_change = HUGE_VAL, inaccuracy = 0;
  for (int count = 0; count < goal.most_iterations; ++count)
  {
    state.rates.is_exact = change < slopes_settle;
    if (std::optional<Setback> setback =
            linearize(count < most_chord_updates && change > chords_settle))
    {
      assembled.clear();
      setback->is_bad_input = setback->is_bad_input && count == 0;
      return setback;
    }
    try
    {
      last_change = std::exchange(
          change, take_linear_step(has_linear_equations() || change < chords_settle, inaccuracy));
    }
    catch (const RunError &failure)
    {
      assembled.clear();
      return Setback{failure.what()};
    }
    if (change == HUGE_VAL)
      break;

    double correction = is_linear ? 0 : HUGE_VAL;
    state.rates.is_exact = change < slopes_settle;
    if (!is_linear && goal.takes_local_steps)
    {
      correction = 0;
      collectively(state.comm,
                   [&]
                   {
                     for (PointState &points : state.states)
                       correction = std::max(correction, take_local_step(state, equations, points,
                                                                         coupling[points.is_wall]));
                   });
      correction = maximum(correction, state.comm);
      watch.lap("reactions");
    }
    const double lag = lags ? relax(relaxation) : 0;
    if (getenv("BMZ_DEBUG"))
      fmt::print("  it {} change {:.2e} corr {:.2e} lag {:.2e} inacc {:.1e} theta {:.1e} lin {}\n",
                 count, change, correction, lag, inaccuracy, equations.pseudo_rate,
                 linear_solver()->n_iterations());
    // Changes that have stopped falling are round-off.
    const bool is_accurate = inaccuracy <= linear_error_tolerance ||
                             goal.tolerance > change_tolerance ||
                             (change <= goal.tolerance && change > last_change / 2);
    if (is_accurate && (change <= goal.tolerance || correction <= correction_tolerance) &&
        lag <= goal.tolerance)
      return std::nullopt;
    if (lags)
    {
      state.publish();
      assemble_operators();
    }
  }
  return describe_stall();
}

Setback Newton::describe_stall() const
{
  struct Worst
  {
    double change;
    int species;
    Point place;
  };
  const std::size_t m = species().size();
  Worst worst{-1, species()[0], {}};
  for (std::size_t i = 0; i < equations.present[0].size(); ++i)
  {
    const int s = species()[i % m];
    const double change = std::abs(equations.present[0][i] - (earlier.empty() ? 0 : earlier[i])) /
                          state.magnitudes[s].size;
    if (!(change <= worst.change) && worst.change < HUGE_VAL)
      worst = {std::isfinite(change) ? change : HUGE_VAL, s, state.cells.set.points[i / m]};
  }
  for (const Worst &other : gather(worst, state.comm))
    worst = other.change >= worst.change ? other : worst;
  const std::string &name = state.kinetics.names[worst.species],
                    place = state.describe_place(worst.place);
  return {worst.change < HUGE_VAL ? fmt::format("{} still changes by {:.2g} of its size at {}.",
                                                name, worst.change, place)
                                  : fmt::format("{} grows beyond all bounds at {}.", name, place)};
}

void Newton::solve(const bool has_guess)
{
  const std::optional<Setback> setback =
      state.sigma == 0 && (!is_linear || lags)
          ? solve_steady(has_guess)
          : iterate({most_stage_iterations, change_tolerance, true});
  if (setback && setback->is_bad_input)
    throw InputError(setback->cause);
  if (setback)
  {
    std::string names;
    for (const int s : species())
      names += (names.empty() ? "" : ", ") + state.kinetics.names[s];
    throw NotConverged(
        fmt::format("The iteration for {} does not converge: {}", names, setback->cause));
  }
  take_present_values();
}

void Newton::finish()
{
  equations.hand_over();
  watch.lap("reactions");
}

/// The solution without processes has the data's size, and carries them through the whole domain.
void Newton::start_without_processes()
{
  for (const std::vector<PointState::Term *> &list : terms)
    for (PointState::Term *term : list)
      for (std::vector<double> *numbers : {&term->values, &term->slopes, &term->chords})
        std::fill(numbers->begin(), numbers->end(), 0.0);
  equations.pseudo_rate = least_pseudo_rate;
  equations.anchors = equations.present[0];
  equations.assemble(false);
  assembled.clear();
  double inaccuracy = 0;
  take_linear_step(false, inaccuracy);
  equations.pseudo_rate = 0;
}

std::optional<Setback> Newton::solve_steady(const bool has_guess)
{
  if (!is_linear && !has_guess)
    start_without_processes();
  const Snapshot start = remember();
  std::optional<Setback> setback = iterate({most_steady_iterations, change_tolerance, true});
  for (const bool takes_local_steps : {true, false})
    if (setback && !setback->is_bad_input)
    {
      go_back(start);
      setback = follow_pseudo_time(takes_local_steps);
    }
  equations.pseudo_rate = 0;
  return setback;
}

Newton::Snapshot Newton::remember() const
{
  Snapshot snapshot{{}, {state.cells.arguments, state.walls.arguments}};
  for (const int s : species())
    snapshot.functions.push_back(*state.species[s].u);
  return snapshot;
}

void Newton::go_back(const Snapshot &snapshot)
{
  for (std::size_t k = 0; k < species().size(); ++k)
  {
    StageState::Species &own = state.species[species()[k]];
    *own.u = snapshot.functions[k];
    if (lags)
      own.published = *own.u;
  }
  if (lags)
    state.publish();
  assemble_operators();
  state.cells.arguments = snapshot.arguments[0];
  state.walls.arguments = snapshot.arguments[1];
  state.update_sizes(species());
  equations.forget_failures();
  assembled.clear();
}

/// Steps of backward Euler, each cell with its own, which grow for as long as they succeed.
std::optional<Setback> Newton::follow_pseudo_time(const bool takes_local_steps)
{
  constexpr int budget = 400, most_step_iterations = 8, most_final_iterations = 25, quick = 4;
  constexpr double step_tolerance = 1e-2, first_finish = 1.0 / 300, greatest_rate = 1e12;
  const std::uint64_t end = iterations + budget;
  std::optional<Setback> setback;
  double rate = 1, finish = first_finish;
  while (iterations < end && rate < greatest_rate)
  {
    const bool is_last = rate < finish;
    const Snapshot before = remember();
    const std::uint64_t count = iterations;
    equations.anchors = equations.present[0];
    equations.pseudo_rate = is_last ? 0 : rate;
    std::optional<Setback> failure =
        iterate(is_last ? Goal{most_final_iterations, change_tolerance, takes_local_steps}
                        : Goal{most_step_iterations, step_tolerance, takes_local_steps});
    if (!failure && is_last)
      return std::nullopt;
    if (failure)
    {
      setback = Setback{failure->cause};
      go_back(before);
    }
    finish = is_last ? std::max(rate / 30, least_pseudo_rate) : finish;
    rate *= is_last                      ? (rate < finish ? 30 : 1)
            : failure                    ? 4
            : iterations - count < quick ? 1.0 / 8
                                         : 1.0 / 3;
  }
  return setback ? setback : describe_stall();
}
} // namespace bmz

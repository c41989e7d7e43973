// Where Newton's method starts, and what it falls back on.

#include <bmz/base/parallel.h>
#include <bmz/reactions/newton.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
constexpr int most_steady_iterations = 60, most_stage_iterations = 40;

/// In turnovers. The first gives a closed domain a solution, and changes no other. A shorter time
/// step does not help with a reaction that is faster than the second.
constexpr double least_pseudo_rate = 1e-12, beyond_shorter_steps = 1e3;
} // namespace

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

void Newton::solve(const bool has_guess)
{
  const std::uint64_t before = iterations;
  const std::optional<Setback> setback =
      has_linear_equations() ? iterate({most_stage_iterations}) : solve_with_fallbacks(has_guess);
  if (setback && setback->is_bad_input)
    throw InputError(setback->cause);
  if (setback)
  {
    std::string names;
    for (const int s : species())
      names += (names.empty() ? "" : ", ") + state.kinetics.names[s];
    throw NotConverged(
        fmt::format("The iteration for {} does not converge: {}", names, setback->cause),
        iterations - before);
  }
  take_present_values();
}

std::optional<Setback> Newton::solve_with_fallbacks(const bool has_guess)
{
  const bool steady = state.sigma == 0;
  if (!is_linear && !has_guess)
    start_without_processes();
  const std::vector<Vector> start = present_iterate().functions;
  if (!has_guess || (!steady && state.species[0].equation->now.step == 0))
    let_reactants_meet();

  // An immobile species starts at 0, where its steady equation may say nothing.
  const bool all_move = std::all_of(species().begin(), species().end(),
                                    [this](const int s) { return state.species[s].is_mobile; });
  std::optional<Setback> setback =
      all_move || has_guess ? iterate({steady ? most_steady_iterations : most_stage_iterations})
                            : Setback();
  if (!setback || setback->is_bad_input ||
      (!steady && maximum(equations.stiffness, state.comm) < beyond_shorter_steps))
    return setback;
  for (const bool takes_local_steps : {true, false})
    if (setback)
    {
      go_back(start);
      setback = follow_pseudo_time(takes_local_steps);
      equations.pseudo_rate = 0;
    }
  return setback;
}

void Newton::forget_terms()
{
  for (const std::vector<PointState::Term *> &list : terms)
    for (PointState::Term *term : list)
      for (std::vector<double> *numbers : {&term->values, &term->slopes, &term->chords})
        std::fill(numbers->begin(), numbers->end(), 0.0);
  assembled.clear();
}

/// That solution has the data's size, and carries them through the whole domain.
void Newton::start_without_processes()
{
  forget_terms();
  equations.pseudo_rate = least_pseudo_rate;
  equations.anchors = equations.present[0];
  equations.assemble(false);
  take_linear_step(false);
  equations.pseudo_rate = 0;
}

/// Reactants that stand side by side would make the first linear equations far too stiff. What is
/// stored stays.
void Newton::let_reactants_meet()
{
  if (is_linear)
    return;
  forget_terms();
  std::array<std::vector<PointState::Term *>, 2> reacting;
  for (const PointState &points : state.states)
    for (PointState::Term *term : coupling[points.is_wall])
      if (!term->is_storage())
        state.find_chords(points, *reacting[points.is_wall].emplace_back(term));
  take_local_step(state, equations, reacting);
}

void Newton::go_back(const std::vector<Vector> &functions)
{
  for (std::size_t k = 0; k < species().size(); ++k)
  {
    StageState::Species &own = state.species[species()[k]];
    *own.u = functions[k];
    if (!own.published.empty())
      own.published = *own.u;
  }
  if (lags)
    state.publish();
  start();
  equations.release();
  assembled.clear();
}

/// Steps of backward Euler, each cell with its own, which grow for as long as they succeed.
std::optional<Setback> Newton::follow_pseudo_time(const bool takes_local_steps)
{
  constexpr int budget = 250, most_step_iterations = 12, most_final_iterations = 25, quick = 4;
  constexpr double first_finish = 1.0 / 300, greatest_rate = 1e12;
  const std::uint64_t end = iterations + budget;
  std::optional<Setback> setback;
  double rate = 1, finish = first_finish;
  for (bool is_first = true; iterations < end && rate < greatest_rate;)
  {
    const bool is_last = rate < finish;
    const std::vector<Vector> before = present_iterate().functions;
    const std::uint64_t count = iterations;
    equations.anchors = equations.present[0];
    equations.pseudo_rate = is_last ? 0 : rate;
    if (is_first && takes_local_steps)
      let_reactants_meet();
    const std::optional<Setback> failure = iterate(
        {is_last ? most_final_iterations : most_step_iterations, !is_last, takes_local_steps});
    if (!failure && is_last)
      return std::nullopt;
    is_first = is_first && failure;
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
} // namespace bmz

#include <bmz/stepping/integrator.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
void make_history(const StageEquation &equation, Vector &history)
{
  const std::vector<double> &weights = equation.stage.history;
  history.assign(weights.empty() ? 0 : equation.now.u.size(), 0.0);
  for (std::size_t j = 0; j < weights.size(); ++j)
    if (const double weight = weights[j]; weight != 0)
    {
      const Vector &term = equation.term(j);
      for (std::size_t i = 0; i < history.size(); ++i)
        history[i] += weight * term[i];
    }
}

/// Follows the line from uⁿ through the last stage's solution, or else through uⁿ⁻¹.
void guess(const StageEquation &equation, Vector &w)
{
  const Trajectory &now = equation.now;
  const std::size_t k = equation.number;
  const auto ahead = [&now](const Stage &stage)
  { return stage.reach * (stage.target_time - now.time) - stage.lag * now.last_length; };
  double fraction =
      now.last_length > 0 ? -std::min(ahead(equation.stage) / now.last_length, 1.0) : 0;
  if (k > 0)
    fraction = ahead(equation.stage) / ahead(equation.step.stages[k - 1]);
  const Vector &other = k > 0 ? equation.solutions[k - 1] : now.previous;
  w.resize(now.u.size());
  for (std::size_t i = 0; i < w.size(); ++i)
    w[i] = now.u[i] + fraction * (other[i] - now.u[i]);
}
} // namespace

void Retries::count(const NotConverged &failure, const double length)
{
  constexpr double shortest_fraction = 1e-9;
  constexpr std::uint64_t most_iterations = 2000;
  first_length = std::max(first_length, length);
  // A rate that is not finite fails before its first iteration.
  n_iterations += failure.n_iterations + 1;
  if (length < shortest_fraction * first_length || n_iterations > most_iterations)
    throw RunError(fmt::format("{} Steps down to {:.2g} do not help.", failure.what(), length));
}

void Trajectory::save(State &state) const
{
  state.step = step;
  state.time = time;
  state.numbers.set("last step length", {last_length});
}

void Trajectory::restore(const State &state)
{
  step = state.step;
  time = state.time;
  last_length = state.numbers.number("last step length");
}

Integrator::Integrator(Vector initial_value)
{
  now.previous = initial_value;
  now.u = std::move(initial_value);
}

StageEquation Integrator::begin_stage(const TimeStep &step, const std::size_t k, Vector *&w)
{
  const std::size_t n = step.stages.size();
  const StageEquation equation = {
      step, k < n ? step.stages[k] : *step.rate_stage, now, history, k, solutions};
  if (equation.stage.history.empty())
  {
    // A steady problem is solved in place, which spares two vectors at the memory's peak.
    now.previous = Vector();
    w = &now.u;
    return equation;
  }
  solutions.resize(step.rate_stage ? n + 1 : n);
  make_history(equation, history);
  w = &solutions[k];
  guess(equation, *w);
  return equation;
}

void Integrator::finish(const TimeStep &step)
{
  if (const Stage &last = step.stages.back(); !last.history.empty())
  {
    for (std::size_t i = 0; i < now.u.size(); ++i)
      now.previous[i] =
          last.target_of(solutions[step.stages.size() - 1][i], now.u[i], now.previous[i]);
    std::swap(now.u, now.previous);
  }
  ++now.step;
  now.time = step.end_time;
  now.last_length = step.length;
}

void Integrator::advance(const std::vector<Integrator *> &fields, const TimeStep &step,
                         const JointSolver &solve)
{
  for (std::size_t k = 0; k < step.stages.size() + (step.rate_stage ? 1 : 0); ++k)
  {
    std::vector<StageEquation> equations;
    equations.reserve(fields.size());
    std::vector<Vector *> w(fields.size());
    for (std::size_t f = 0; f < fields.size(); ++f)
      equations.push_back(fields[f]->begin_stage(step, k, w[f]));
    solve(equations, w);
  }
  for (Integrator *field : fields)
    field->finish(step);
}

void Integrator::advance(const TimeStep &step, const StageSolver &solve)
{
  advance({this}, step,
          [&solve](const auto &equations, const auto &w) { solve(equations[0], *w[0]); });
}
} // namespace bmz

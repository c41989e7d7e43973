#include <bmz/stepping/integrator.h>

#include <algorithm>
#include <utility>

namespace bmz
{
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

void Integrator::make_history(const Stage &stage)
{
  history.assign(stage.history.empty() ? 0 : now.u.size(), 0.0);
  for (std::size_t j = 0; j < stage.history.size(); ++j)
    if (const double weight = stage.history[j]; weight != 0)
    {
      const Vector &term = j == 0 ? now.previous : j == 1 ? now.u : solutions[j - 2];
      for (std::size_t i = 0; i < history.size(); ++i)
        history[i] += weight * term[i];
    }
}

/// Extrapolates from the last two steps.
void Integrator::guess(const Stage &stage, Vector &w) const
{
  const double ahead =
      now.last_length > 0 ? std::min((stage.time - now.time) / now.last_length, 1.0) : 0;
  w.resize(now.u.size());
  for (std::size_t i = 0; i < w.size(); ++i)
    w[i] = now.u[i] + ahead * (now.u[i] - now.previous[i]);
}

void Integrator::advance(const TimeStep &step, const StageSolver &solve)
{
  solutions.resize(step.stages.size());
  for (std::size_t k = 0; k < step.stages.size(); ++k)
  {
    const Stage &stage = step.stages[k];
    make_history(stage);
    guess(stage, solutions[k]);
    solve({step, stage, now, history}, solutions[k]);
  }

  const Stage &last = step.stages.back();
  for (std::size_t i = 0; i < now.u.size(); ++i)
    now.previous[i] = last.target_of(solutions.back()[i], now.u[i], now.previous[i]);
  std::swap(now.u, now.previous);
  ++now.step;
  now.time = step.end_time;
  now.last_length = step.length;
}
} // namespace bmz

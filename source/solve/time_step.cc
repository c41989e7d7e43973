#include <bmz/solve/time_step.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Times that differ by less than this share of a step are the same.
constexpr double slack = 1e-7;
} // namespace

bool has_ended(const TimeSettings &settings, const double time)
{
  return time >= settings.end_time - slack * std::min(settings.step, settings.end_time);
}

TimeStep plan_step(const TimeSettings &settings, const double time, const double last_length,
                   const bool bubbles_change)
{
  TimeStep step;
  if (settings.steady())
    return step;
  step.end_time = (std::floor(time / settings.step + slack) + 1) * settings.step;
  if (has_ended(settings, step.end_time))
    step.end_time = settings.end_time;
  step.length = step.end_time - time;
  if (std::abs(step.length - settings.step) < slack * settings.step)
    step.length = settings.step; // Equal steps share their matrix.

  const double ratio = last_length > 0 ? step.length / last_length : 0;
  if (settings.scheme == Scheme::crank_nicolson)
  {
    // The scheme does not damp the stiff modes, and changing bubbles would pump them up. A share of
    // the second difference in the stage damps them, and keeps the order and the mass.
    const double damping = bubbles_change && ratio > 0 ? 1 / (16 * std::max(ratio, 1.0)) : 0;
    step.stage_time = step.end_time - step.length / 2;
    step.reach = 0.5 + damping;
    step.lag = damping * ratio;
    step.present = (1 - step.lag) / (step.reach * step.length);
    step.past = step.lag / (step.reach * step.length);
  }
  else
  {
    // BDF2 for steps in any ratio r. For r = 0 it is backward Euler, with which it starts.
    const double r = settings.scheme == Scheme::bdf2 ? ratio : 0;
    step.stage_time = step.end_time;
    step.present = (1 + r) / step.length;
    step.past = -r * r / ((1 + r) * step.length);
  }
  step.sigma = step.present + step.past;
  return step;
}
} // namespace bmz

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

TimeStep plan_step(const TimeSettings &settings, const double time, const double last_length)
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

  step.reach = settings.scheme == Scheme::crank_nicolson ? 0.5 : 1;
  step.stage_time = step.end_time - (1 - step.reach) * step.length;
  // BDF2 for steps in any ratio. Ratio 0 is backward Euler, with which it starts.
  const double ratio =
      settings.scheme == Scheme::bdf2 && last_length > 0 ? step.length / last_length : 0;
  step.present = (1 + ratio) / (step.reach * step.length);
  step.past = -ratio * ratio / ((1 + ratio) * step.length);
  step.sigma = step.present + step.past;
  return step;
}
} // namespace bmz

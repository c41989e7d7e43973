#include <bmz/stepping/time_step.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// Times that differ by less than this share of a step are the same.
constexpr double slack = 1e-7;

/// The midpoint rule does not damp the stiff modes, and changing bubbles would pump them up. This
/// share of the second difference in the stage damps them, and keeps the order and the mass.
constexpr double second_difference_share = 1.0 / 16;

/// @p ratio is this step's length over the last one's, or 0 to leave out the damping.
Stage midpoint_stage(const TimeStep &step, const double ratio)
{
  const double damping = ratio > 0 ? second_difference_share / std::max(ratio, 1.0) : 0;
  const double reach = 0.5 + damping;
  const double lag = damping * ratio;
  return {step.end_time - step.length / 2,
          {lag / (reach * step.length), (1 - lag) / (reach * step.length)},
          step.end_time,
          reach,
          lag};
}

/// BDF2 for steps in any ratio @p r. For r = 0 it is backward Euler, with which it starts.
Stage backward_stage(const TimeStep &step, const double r)
{
  return {step.end_time, {-r * r / ((1 + r) * step.length), (1 + r) / step.length}, step.end_time};
}
} // namespace

double TimeStep::integrate(const double q, const double previous,
                           const std::vector<double> &rates) const
{
  // Differences from q keep the round-off of a long sum small.
  std::vector<double> values = {previous - q, 0};
  for (std::size_t k = 0; k < stages.size(); ++k)
  {
    const std::vector<double> &weights = stages[k].history;
    values.push_back(std::inner_product(weights.begin(), weights.end(), values.begin(), rates[k]) /
                     sigma);
  }
  return q + stages.back().target_of(values.back(), 0, previous - q);
}

bool has_ended(const TimeSettings &settings, const double time)
{
  return time >= settings.end_time - slack * std::min(settings.step, settings.end_time);
}

TimeStep plan_step(const TimeSettings &settings, const double time, const double last_length,
                   const bool bubbles_change)
{
  TimeStep step;
  step.stages.resize(1);
  if (settings.steady())
    return step;
  step.end_time = (std::floor(time / settings.step + slack) + 1) * settings.step;
  if (has_ended(settings, step.end_time))
    step.end_time = settings.end_time;
  step.length = step.end_time - time;
  if (std::abs(step.length - settings.step) < slack * settings.step)
    step.length = settings.step; // Equal steps share their matrix.

  const double ratio = last_length > 0 ? step.length / last_length : 0;
  step.stages[0] = settings.scheme == Scheme::crank_nicolson
                       ? midpoint_stage(step, bubbles_change ? ratio : 0)
                       : backward_stage(step, settings.scheme == Scheme::bdf2 ? ratio : 0);
  step.sigma = step.stages[0].history[0] + step.stages[0].history[1];
  return step;
}

double first_stage_time(const TimeSettings &settings)
{
  return plan_step(settings, 0, 0).stages[0].time;
}
} // namespace bmz

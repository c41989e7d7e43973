#pragma once

#include <bmz/input/settings.h>

#include <vector>

namespace bmz
{
/// One implicit equation of a step,
///
///     M (σ w − h) + A w = F   at `time`,
///
/// whose solution stands for w = uⁿ + reach·(u(target_time) − uⁿ) + lag·(uⁿ⁻¹ − uⁿ). The midpoint
/// rule has reach ½. The steady problem has σ = 0 and h = 0.
struct Stage
{
  double time = 0;
  /// The weights in h of uⁿ⁻¹, of uⁿ and of the earlier stages' solutions. Their sum is σ.
  std::vector<double> history;
  double target_time = 0;
  double reach = 1, lag = 0;

  /// The w that leads from @p u and its predecessor to @p target, and the reverse.
  double value_for(const double target, const double u, const double previous) const
  {
    return reach * target + (1 - reach - lag) * u + lag * previous;
  }
  double target_of(const double w, const double u, const double previous) const
  {
    return (w - value_for(0, u, previous)) / reach;
  }
};

/// One step of any scheme. Its stages share σ, and the last one's target is uⁿ⁺¹.
struct TimeStep
{
  double end_time = 0;
  double length = 0;
  double sigma = 0;
  std::vector<Stage> stages;

  /// Takes the step for q′ = r, from @p q and its predecessor, with the @p rates r of the stages.
  /// Sums over time that are made so balance the solution's integral exactly.
  double integrate(double q, double previous, const std::vector<double> &rates) const;
};

/// The step from @p time to the next multiple of the step size, or to the end time if that comes
/// first. @p last_length is 0 for the first step.
TimeStep plan_step(const TimeSettings &settings, double time, double last_length,
                   bool bubbles_change = false);

/// The time at which a run first needs its coefficients.
double first_stage_time(const TimeSettings &settings);

/// Whether @p time is the end time, up to round-off.
bool has_ended(const TimeSettings &settings, double time);
} // namespace bmz

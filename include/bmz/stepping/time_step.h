#pragma once

#include <optional>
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
  /// Of M, A and F.
  double time = 0;
  double sigma = 0;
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

/// One step of any scheme. The last stage's target is uⁿ⁺¹.
struct TimeStep
{
  double end_time = 0;
  double length = 0;
  std::vector<Stage> stages;
  /// A further stage, which only finds the rates at the end. Without it they are the last stage's,
  /// or are extrapolated from there and from the last step.
  std::optional<Stage> rate_stage;

  /// Takes the step for q′ = r, from @p q and its predecessor, with the @p rates r of the stages.
  double integrate(double q, double previous, const std::vector<double> &rates) const;
  /// The mean of the stages' @p rates, weighed as they enter the step.
  double mean(const std::vector<double> &rates) const;
};
} // namespace bmz

#pragma once

#include <bmz/input/settings.h>

#include <cstdint>

namespace bmz
{
/// One step of any scheme, as one implicit stage:
///
///     M (σ w − h) + A w = F   at stage_time,   h = present·uⁿ + past·uⁿ⁻¹,
///     w = uⁿ + reach·(uⁿ⁺¹ − uⁿ) + lag·(uⁿ⁻¹ − uⁿ).
///
/// Crank–Nicolson is the midpoint rule, with reach ½. The steady problem has σ = 0 and h = 0.
struct TimeStep
{
  double end_time = 0;
  double length = 0;
  double stage_time = 0;
  double sigma = 0;
  double present = 0, past = 0;
  double reach = 1, lag = 0;

  double history(const double u, const double previous) const
  {
    return present * u + past * previous;
  }
  double stage(const double next, const double u, const double previous) const
  {
    return reach * next + (1 - reach - lag) * u + lag * previous;
  }
  double next(const double w, const double u, const double previous) const
  {
    return (w - stage(0, u, previous)) / reach;
  }
};

/// The step from @p time to the next multiple of the step size, or to the end time if that comes
/// first. @p last_length is 0 for the first step.
TimeStep plan_step(const TimeSettings &settings, double time, double last_length,
                   bool bubbles_change = false);

/// Whether @p time is the end time, up to round-off.
bool has_ended(const TimeSettings &settings, double time);
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/stepping/schedule.h>
#include <bmz/warnings/diagnosis.h>
#include <bmz/warnings/monitor.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
const char *swing_advice(const TimeSettings &time)
{
  return !time.steady() && time.scheme == Scheme::crank_nicolson
             ? " If it swings from step to step, take a shorter Time/Step or Time/Scheme = tr-bdf2."
             : "";
}
} // namespace

Monitor::Monitor(const Discretization &discretization, const Dirichlet &dirichlet,
                 const Trajectory &now, const TimeSettings &settings, Notify notify_log)
    : discretization(discretization), dirichlet(dirichlet), now(now), settings(settings),
      notify(std::move(notify_log))
{
  const double time = first_stage_time(settings);
  not_coercive = check_coercivity(discretization, time, discretization.comm(), notify);
  open_inflow = check_inflow(discretization, time, discretization.comm(), notify);
  if (settings.steady())
    check_steadiness(discretization.problem, notify);
  else
    allowed = {vertex_range(discretization, now.u)};
}

void Monitor::check_step(const TimeStep &step, const bool bounds_acted)
{
  last_step = step;
  bounds_active = bounds_acted;
  if (!open_inflow && discretization.problem.coefficients.vary_in_time())
    open_inflow =
        check_inflow(discretization, step.stages.back().time, discretization.comm(), notify);
}

void Monitor::check_solution(const Range &vertices, const double integral)
{
  check_range(vertices);
  seen.include(vertices.low);
  seen.include(vertices.high);
  if (!mean_out_of_bounds && bounds_active)
    check_mean(integral);
}

void Monitor::check_range(const Range &vertices)
{
  const auto step = static_cast<double>(now.step);
  if (step != steps_checked + 1)
    return;
  allowed.widen(discretization, dirichlet, last_step, now.u);
  steps_checked = step;
  if (const auto warning = allowed.complaint(vertices, discretization, settings, now.time))
  {
    notify(*warning + swing_advice(settings));
    steps_checked = -1;
  }
}

/// The bounds hold only the vertices, and the bubbles can keep a whole region beyond them.
void Monitor::check_mean(const double integral)
{
  if (!volume)
  {
    const Vector volumes = vertex_volumes(discretization);
    volume = sum(std::accumulate(volumes.begin(), volumes.end(), 0.0), discretization.comm());
  }
  const double mean = integral / *volume;
  const double excess =
      std::max(discretization.method.low - mean, mean - discretization.method.high);
  mean_out_of_bounds =
      excess > tolerated_excess * (seen.high - seen.low) + tolerated_round_off * std::abs(mean);
  if (mean_out_of_bounds)
    notify(fmt::format("Warning: the bounds hold at the vertices, but the solution's mean is "
                       "{:.4g}. Check that the exact solution lies within them.{}",
                       mean, swing_advice(settings)));
}

void Monitor::save(NamedNumbers &numbers) const
{
  numbers.set("allowed range", {allowed.low, allowed.high});
  numbers.set("steps checked", {steps_checked});
}

void Monitor::restore(const NamedNumbers &numbers)
{
  allowed.low = numbers.list("allowed range", 2)[0];
  allowed.high = numbers.list("allowed range", 2)[1];
  steps_checked = numbers.number("steps checked");
}
} // namespace bmz

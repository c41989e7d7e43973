#include <bmz/base/parallel.h>
#include <bmz/solve/diagnosis.h>
#include <bmz/solve/monitor.h>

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
             ? " If it swings from step to step, take a shorter Time/Step or Time/Scheme = bdf2."
             : "";
}
} // namespace

Monitor::Monitor(const Stepper &stepper, const Settings &settings, Notify notify_log)
    : stepper(stepper), settings(settings), notify(std::move(notify_log))
{
  const Discretization &d = stepper.discretization;
  const double time = stepper.stage().step.stage_time;
  unstable = check_coercivity(d, time, stepper.partition.comm, notify);
  open_inflow = check_inflow(d, time, stepper.partition.comm, notify);
  if (settings.time.steady())
    check_steadiness(d.problem, notify);
  else
    allowed = {stepper.vertex_range()};
}

void Monitor::check_data()
{
  if (!open_inflow && stepper.discretization.problem.coefficients.vary_in_time())
    open_inflow = check_inflow(stepper.discretization, stepper.stage().step.stage_time,
                               stepper.partition.comm, notify);
}

void Monitor::check_solution(const Range &vertices, const double integral)
{
  check_range(vertices);
  seen.include(vertices.low);
  seen.include(vertices.high);
  if (!mean_out_of_bounds && stepper.stage().bounds_force != 0)
    check_mean(integral);
}

void Monitor::check_range(const Range &vertices)
{
  const auto step = static_cast<double>(stepper.now.step);
  if (step != steps_checked + 1)
    return;
  allowed.widen(stepper);
  steps_checked = step;
  if (const auto warning = allowed.complaint(vertices, settings.time, stepper))
  {
    notify(*warning + swing_advice(settings.time));
    steps_checked = -1;
  }
}

/// The bounds hold only the vertices, and the bubbles can keep a whole region beyond them.
void Monitor::check_mean(const double integral)
{
  if (!volume)
  {
    const Vector volumes = vertex_volumes(stepper.discretization);
    volume = sum(std::accumulate(volumes.begin(), volumes.end(), 0.0), stepper.partition.comm);
  }
  const double mean = integral / *volume;
  const double excess = std::max(settings.method.low - mean, mean - settings.method.high);
  mean_out_of_bounds = excess > 0.01 * (seen.high - seen.low) + 1e-6 * std::abs(mean);
  if (mean_out_of_bounds)
    notify(fmt::format("Warning: the bounds hold at the vertices, but the solution's mean is "
                       "{:.4g}. Check that the exact solution lies within them.{}",
                       mean, swing_advice(settings.time)));
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/transport/adaptive_steps.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
/// At second order, a whole step has four times the error of its halves.
constexpr double richardson_divisor = 4 - 1;
/// The log warns of an error above this multiple of the tolerance.
constexpr double tolerated_multiple = 5;

/// @p a + @p factor × @p b
Vector combined(Vector a, const double factor, const Vector &b)
{
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += factor * b[i];
  return a;
}
} // namespace

AdaptiveSteps::AdaptiveSteps(const Settings &settings, const Schedule &schedule,
                             Operator &transport, Integrator &integrator, Notify notify)
    : error(integrator.now.u.size(), 0.0), settings(settings), schedule(schedule),
      transport(transport), integrator(integrator), notify(std::move(notify)),
      twin(transport.twin()), control(settings.time, largest(integrator.now.u))
{
  transport.expect_unequal_steps();
  twin->expect_unequal_steps();
  twin->start(integrator.now.u);
}

double AdaptiveSteps::largest(const Vector &v) const
{
  return std::max(transport.root_mean_square(v), transport.largest(v));
}

Vector AdaptiveSteps::whole_step(const TimeStep &step, Trajectory start, const double basis_time)
{
  twin->rewind(basis_time, step, start);
  Integrator whole({});
  whole.now = std::move(start);
  whole.advance(step,
                [this](const StageEquation &equation, Vector &w) { twin->solve(equation, w); });
  return std::move(whole.now.u);
}

bool AdaptiveSteps::accepts(const TimeStep &whole, const Trajectory &start, const double basis_time)
{
  const Vector &halved = integrator.now.u;
  const Vector plain = whole_step(whole, start, basis_time);
  const Vector difference = combined(plain, -1, halved);
  StepError estimate = {largest(difference) / richardson_divisor, largest(halved)};

  // The equation carries the earlier error along. It may fade, leave, or cancel against the new.
  Vector carried = error;
  const double earlier = transport.root_mean_square(error);
  if (earlier > 0)
  {
    Trajectory disturbed = start;
    disturbed.u = combined(std::move(disturbed.u), 1, error);
    carried = combined(whole_step(whole, std::move(disturbed), basis_time), -1, plain);
  }
  Vector total = combined(std::move(carried), 1 / richardson_divisor, difference);
  const double left = transport.root_mean_square(total) -
                      transport.root_mean_square(difference) / richardson_divisor;
  estimate.survival = earlier > 0 ? std::clamp(left / earlier, 0.0, 1.0) : 0;
  estimate.earlier = largest(error);

  if (!control.accepts(start.time, whole.length, estimate))
    return false;
  error = std::move(total);
  return true;
}

/// A solution that starts from zero would be followed up a smooth pulse's tail, through hundreds of
/// powers of ten. A step up to the pulse's peak shows the size that matters.
void AdaptiveSteps::look_ahead(Trajectory start)
{
  if (const std::optional<TimeStep> step = schedule.step_to_first_peak())
  {
    start.time = step->end_time - step->length;
    control.expect(largest(whole_step(*step, std::move(start), transport.basis_time())));
  }
}

TimeStep AdaptiveSteps::advance(const StageSolver &solve)
{
  const Trajectory start = integrator.now;
  const double basis_time = transport.basis_time();
  if (start.step == 0 && control.peak() == 0)
    look_ahead(start);
  for (;; integrator.now = start)
  {
    const auto [halved, whole] = schedule.next_attempt(
        start, control.longest(), settings.output.interval * settings.time.step);
    transport.rewind(basis_time, halved, start);
    integrator.advance(halved, solve);
    if (accepts(whole, start, basis_time))
    {
      check_error();
      return halved;
    }
  }
}

void AdaptiveSteps::check_error()
{
  const double size = largest(error);
  if (size > tolerated_multiple * settings.time.tolerance * control.peak() &&
      !std::exchange(warned, true))
    notify(warning("time-error", {"Time/Tolerance"},
                   "at t = {:.7g} the steps' errors have added up to about {:.1e} of "
                   "the solution's size, over {} times Time/Tolerance.",
                   integrator.now.time, size / control.peak(), tolerated_multiple));
}

void AdaptiveSteps::restore(const NamedNumbers &numbers)
{
  control.restore(numbers);
  twin->restore(numbers);
}
} // namespace bmz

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

/// The run's own system says all that there is to say.
void keep_quiet(const std::string & /*remark*/) {}

std::vector<int> vertices_outside_layers(const Discretization &d)
{
  std::vector<int> indices;
  for (const VertexUnknown &vertex : own_vertices(d))
    if (!d.mesh.in_layers[vertex.vertex])
      indices.push_back(vertex.index);
  return indices;
}

Vector volume_shares(const Discretization &d)
{
  Vector shares = vertex_volumes(d);
  const double volume = sum(std::accumulate(shares.begin(), shares.end(), 0.0), d.comm());
  for (double &share : shares)
    share /= volume;
  return shares;
}

/// @p a + @p factor × @p b
Vector combined(Vector a, const double factor, const Vector &b)
{
  for (std::size_t i = 0; i < a.size(); ++i)
    a[i] += factor * b[i];
  return a;
}

/// Bubbles that change in time carry over from the last ones. So before a @p step is taken anew, a
/// stage at their @p time brings back those that its @p start was made with.
void return_to_bubbles(ImplicitSystem &system, const double time, const TimeStep &step,
                       const Trajectory &start)
{
  if (system.bubble_time() == time || start.step == 0)
    return;
  TimeStep first = step;
  first.stages[0].time = time;
  const Vector history = combined(Vector(start.u.size(), 0.0), first.stages[0].sigma, start.u);
  Vector w = start.u;
  system.solve({first, first.stages[0], start, history, 0, {}}, w);
}
} // namespace

AdaptiveSteps::AdaptiveSteps(const Settings &settings, const Schedule &schedule,
                             ImplicitSystem &system, Integrator &integrator, Stopwatch &watch,
                             Notify notify)
    : error(integrator.now.u.size(), 0.0), settings(settings), schedule(schedule), system(system),
      integrator(integrator), notify(std::move(notify)),
      whole_system(system.discretization, false, watch, keep_quiet),
      vertices(vertices_outside_layers(system.discretization)),
      weights(volume_shares(system.discretization)),
      control(settings.time, largest(integrator.now.u))
{
  system.expect_unequal_steps();
  whole_system.expect_unequal_steps();
  if (settings.method.has_bounds())
    whole_bounds.emplace(whole_system, integrator.now.u, keep_quiet);
}

double AdaptiveSteps::root_mean_square(const Vector &v) const
{
  // In units of the largest value, the squares neither overflow nor vanish.
  MPI_Comm comm = system.discretization.comm();
  double unit = std::numeric_limits<double>::min();
  for (std::size_t i = 0; i < weights.size(); ++i)
    unit = std::max(unit, weights[i] > 0 ? std::abs(v[i]) : 0);
  unit = maximum(unit, comm);
  double squares = 0;
  for (std::size_t i = 0; i < weights.size(); ++i)
    squares += weights[i] > 0 ? weights[i] * (v[i] / unit) * (v[i] / unit) : 0;
  return unit * std::sqrt(sum(squares, comm));
}

double AdaptiveSteps::largest(const Vector &v) const
{
  double value = root_mean_square(v);
  for (const int i : vertices)
    value = std::max(value, std::abs(v[i]));
  return maximum(value, system.discretization.comm());
}

Vector AdaptiveSteps::whole_step(const TimeStep &step, Trajectory start, const double bubble_time)
{
  return_to_bubbles(whole_system, bubble_time, step, start);
  Integrator whole({});
  whole.now = std::move(start);
  whole.advance(step,
                [this](const StageEquation &equation, Vector &w)
                {
                  if (whole_bounds)
                    whole_bounds->solve(equation, w);
                  else
                    whole_system.solve(equation, w);
                });
  return std::move(whole.now.u);
}

bool AdaptiveSteps::accepts(const TimeStep &whole, const Trajectory &start,
                            const double bubble_time)
{
  const Vector &halved = integrator.now.u;
  const Vector plain = whole_step(whole, start, bubble_time);
  const Vector difference = combined(plain, -1, halved);
  StepError estimate = {largest(difference) / richardson_divisor, largest(halved)};

  // The equation carries the earlier error along. It may fade, leave, or cancel against the new.
  Vector carried = error;
  const double earlier = root_mean_square(error);
  if (earlier > 0)
  {
    Trajectory disturbed = start;
    disturbed.u = combined(std::move(disturbed.u), 1, error);
    carried = combined(whole_step(whole, std::move(disturbed), bubble_time), -1, plain);
  }
  Vector total = combined(std::move(carried), 1 / richardson_divisor, difference);
  const double left = root_mean_square(total) - root_mean_square(difference) / richardson_divisor;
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
    control.expect(largest(whole_step(*step, std::move(start), system.bubble_time())));
  }
}

TimeStep AdaptiveSteps::advance(const StageSolver &solve)
{
  const Trajectory start = integrator.now;
  const double bubble_time = system.bubble_time();
  if (start.step == 0 && control.peak() == 0)
    look_ahead(start);
  for (;; integrator.now = start)
  {
    const auto [halved, whole] = schedule.next_attempt(
        start, control.longest(), settings.output.interval * settings.time.step);
    return_to_bubbles(system, bubble_time, halved, start);
    integrator.advance(halved, solve);
    if (accepts(whole, start, bubble_time))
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
    notify(fmt::format("Warning: at t = {:.7g} the steps' errors have added up to about {:.1e} of "
                       "the solution's size, over {} times Time/Tolerance.",
                       integrator.now.time, size / control.peak(), tolerated_multiple));
}

void AdaptiveSteps::restore(const NamedNumbers &numbers)
{
  control.restore(numbers);
  whole_system.restore(numbers);
}
} // namespace bmz

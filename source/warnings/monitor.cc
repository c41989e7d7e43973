#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/warnings/diagnosis.h>
#include <bmz/warnings/jumps.h>
#include <bmz/warnings/made_mass.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/monitor.h>
#include <bmz/warnings/spot.h>
#include <bmz/warnings/unresolved_layers.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// A prime, so that the cells do not line up.
constexpr unsigned sample_stride = 61;
/// No result is to be trusted near a vertex that leaves the range by this fraction of its width.
constexpr double gross_excess = 0.25;

const char *swing_advice(const TimeSettings &time)
{
  return !time.steady() && time.scheme == Scheme::crank_nicolson
             ? " If it swings from step to step, take a shorter Time/Step or Time/Scheme = tr-bdf2."
             : "";
}

/// The vertex that lies farthest outside a @p range, with its value.
Spot farthest_outside(const DiscreteProblem &d, const Vector &u, const Range &range)
{
  Spot spot;
  for (const VertexUnknown &vertex : own_vertices(d))
  {
    const double value = u[vertex.index];
    spot.offer({std::max(range.low - value, value - range.high), d.mesh.cells[vertex.cell],
                d.mesh.vertices[vertex.vertex], value});
  }
  return spot.best(d.comm());
}
} // namespace

Monitor::Monitor(const DiscreteProblem &discrete, const Dirichlet &dirichlet, const Trajectory &now,
                 const Settings &settings, Notify notify_log,
                 const std::optional<Findings> &earlier)
    : discrete(discrete), dirichlet(dirichlet), now(now), settings(settings),
      notify(std::move(notify_log)), sampled(discrete, settings.time, now, sample_stride),
      allowed(discrete, settings.time, now)
{
  if (earlier)
    found = *earlier;
  else
    check_problem();
  sampled.include(found.start);
  allowed.include(found.start);
}

void Monitor::check_problem()
{
  const double time = first_stage_time(settings.time);
  found.not_coercive = check_coercivity(discrete, time, discrete.comm(), notify);
  found.open_inflow = check_inflow(discrete, time, discrete.comm(), notify);
  found.jumps = check_jumps(discrete, time, notify);
  check_limits_at_start(discrete, settings, time, notify);
  if (discrete.mesh.coordinates.has_radius())
    check_axis(discrete, notify);
  if (settings.time.steady())
    check_steadiness(discrete.problem, notify);
  else
    found.start = vertex_range(discrete, now.u);
}

void Monitor::check_step(const TimeStep &step)
{
  if (discrete.problem.coefficients.vary_in_time() && !settings.time.steady())
  {
    const double time = step.stages.back().time;
    found.open_inflow = found.open_inflow || check_inflow(discrete, time, discrete.comm(), notify);
    // A moving jump does not stay on the cells' sides for long, so a few looks will do.
    const bool is_power_of_two = (now.step & (now.step - 1)) == 0;
    found.jumps = found.jumps || (is_power_of_two && check_jumps(discrete, time, notify));
  }
  check_growth();
}

std::string Monitor::when(const double time) const
{
  return settings.time.steady() ? "" : fmt::format("at t = {:.7g} ", time);
}

const Range &Monitor::spread()
{
  const DiscreteProblem &d = discrete;
  if (known_spread && known_spread->first == now.step)
    return known_spread->second;
  Range own;
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    if (d.sweep.is_vertex[i])
      own.include(now.u[i]);
  return known_spread.emplace(now.step, over_ranks(own, d.comm())).second;
}

Range Monitor::allowed_range()
{
  return allowed.whole();
}

void Monitor::catch_up()
{
  sampled.catch_up();
  allowed.catch_up();
}

void Monitor::take_values(const Range &values)
{
  found.start = hull(found.start, values);
  sampled.include(values);
  allowed.include(values);
  known_spread.reset();
}

bool Monitor::allows_vertices()
{
  return sampled.holds(spread()) || allowed.holds(spread());
}

bool Monitor::leaves_range(const Range &values, const double fraction)
{
  return sampled.is_left_by(values, fraction, spread()) &&
         allowed.is_left_by(values, fraction, spread());
}

void Monitor::check_growth()
{
  const DiscreteProblem &d = discrete;
  Range given;
  for (const std::vector<VertexUnknown> &vertices : dirichlet.vertices)
    for (const VertexUnknown &vertex : vertices)
      if (!d.unknowns.hangs(vertex.index))
        given.include(now.u[vertex.index]);
  given = over_ranks(given, d.comm());
  sampled.include(given);
  allowed.include(given);

  known_spread.reset();
  const std::optional<Range> range =
      sampled.outgrown(spread()) ? allowed.outgrown(spread()) : std::nullopt;
  // Only its data give a species a width. What reactions make can be less than its undershoots.
  if (!range || (d.problem.is_coupled && (range->low == range->high || range->high == HUGE_VAL)))
    return;

  const Spot spot = farthest_outside(d, now.u, *range);
  const bool steady = settings.time.steady();
  throw RunError(fmt::format(
      "The solution has outgrown its data: {}it is {:.4g} at {}, but they allow no more than "
      "[{:.4g}, {:.4g}]. {}",
      when(now.time), spot.value, describe(spot.point, d.mesh.dim), range->low, range->high,
      steady ? "The discrete problem is singular there, or nearly so. Check that the flow or the "
               "diffusion carries a given value to that place, and refine the mesh around it."
             : "The method is unstable there. Check the conditions where the flow enters, and "
               "refine the mesh around that place."));
}

void Monitor::note_move()
{
  const MethodSettings &method = discrete.method;
  const Range bounds = method.auto_bounds ? allowed.whole() : Range{method.low, method.high};
  if (std::max(bounds.low - spread().low, spread().high - bounds.high) <= farthest_move.size())
    return;
  const Spot spot = farthest_outside(discrete, now.u, bounds);
  farthest_move = {spot.value, std::clamp(spot.value, bounds.low, bounds.high), now.time,
                   spot.point};
}

void Monitor::check_limiter()
{
  if (!discrete.method.limits())
    return;
  reach = hull(reach, spread());
  if (sampled.is_limited_by(spread(), gross_excess, reach) &&
      allowed.is_limited_by(spread(), gross_excess, reach))
    note_move();
  if (farthest_move.size() == 0 || !has_ended(settings.time, now.time))
    return;
  // A sink that holds all of u on a bound leaves it no range.
  const double width = allowed.limited_width(reach);
  if (const Move &move = farthest_move; width > 0 && move.size() > gross_excess * width)
    notify(warning("limiter-moved", {"", move.place},
                   "{}the limiter had to move the solution by {:.0f} % of its range, "
                   "from {:.6g} to {:.6g} at {}. The results near there may be far off, so "
                   "refine the mesh around that place.{}",
                   when(move.time), 100 * move.size() / width, move.from, move.to,
                   describe(move.place, discrete.mesh.dim), swing_advice(settings.time)));
}

void Monitor::check_mean(const double integral)
{
  const DiscreteProblem &d = discrete;
  if (!d.method.auto_bounds || found.mean_outside || !leaves_range(spread(), tolerated_excess))
    return;
  if (!volume)
  {
    const Vector volumes = vertex_capacities(d);
    volume = sum(std::accumulate(volumes.begin(), volumes.end(), 0.0), d.comm());
  }
  const double mean = integral / *volume;
  found.mean_outside = leaves_range({mean, mean}, tolerated_excess);
  if (found.mean_outside)
    notify(warning("mean-outside-range", {},
                   "{}the solution's mean, {:.6g}, lies outside the range of the "
                   "maximum principle, so the limited values do not add up to the integral. "
                   "Take a finer mesh{}.",
                   when(now.time), mean, settings.time.steady() ? "" : " or a shorter Time/Step"));
}

void Monitor::check_solution(const Range &vertices)
{
  if (now.step > 0 && !found.out_of_range && !discrete.method.auto_bounds)
    check_range(vertices);
  if (now.step > 0 && has_ended(settings.time, now.time))
  {
    check_wall_layers(discrete, settings, now.u, now.time, vertices, notify);
    check_limits_at_end(discrete, settings, now.u, now.time, vertices, notify);
  }
}

void Monitor::check_mass(const Measures &measures, const double made,
                         const std::vector<double> &face_fluxes)
{
  if (!std::exchange(mass_checked, true))
    check_made_mass(discrete, now, measures, made, face_fluxes, notify);
}

/// The vertices of the wall layers, which only the field files show, may overshoot more.
void Monitor::check_range(const Range &vertices)
{
  const MethodSettings &method = discrete.method;
  const Range all = {std::clamp(spread().low, method.low, method.high),
                     std::clamp(spread().high, method.low, method.high)};
  for (const auto &[values, fraction] :
       {std::pair(vertices, tolerated_excess), {all, gross_excess}})
    if (!found.out_of_range && sampled.is_left_by(values, fraction, values) &&
        allowed.is_left_by(values, fraction, values))
    {
      found.out_of_range = true;
      notify(warning("out-of-range", {}, "{}{}{}", when(now.time), allowed.complaint(values),
                     swing_advice(settings.time)));
    }
}

void Monitor::save(NamedNumbers &numbers) const
{
  sampled.save(numbers, "glance at the data");
  allowed.save(numbers, "search of the data");
  const auto &[from, to, time, place] = farthest_move;
  numbers.set("farthest move", {from, to, time, place[0], place[1], place[2]});
  numbers.set("reach", {reach.low, reach.high});
}

void Monitor::restore(const NamedNumbers &numbers)
{
  sampled.restore(numbers, "glance at the data");
  allowed.restore(numbers, "search of the data");
  // The checkpoints of earlier releases lack these.
  if (!numbers.has("reach"))
    return;
  const std::vector<double> &move = numbers.list("farthest move", 6);
  farthest_move = {move[0], move[1], move[2], {move[3], move[4], move[5]}};
  reach = {numbers.list("reach", 2)[0], numbers.list("reach", 2)[1]};
}
} // namespace bmz

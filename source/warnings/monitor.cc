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

namespace bmz
{
namespace
{
/// A prime, so that the cells do not line up.
constexpr unsigned glance_stride = 61;

const char *swing_advice(const TimeSettings &time)
{
  return !time.steady() && time.scheme == Scheme::crank_nicolson
             ? " If it swings from step to step, take a shorter Time/Step or Time/Scheme = tr-bdf2."
             : "";
}

/// The vertex that lies farthest outside a @p range, with its value.
Spot farthest_outside(const Discretization &d, const Vector &u, const Range &range)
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

Monitor::Monitor(const Discretization &discretization, const Dirichlet &dirichlet,
                 const Trajectory &now, const Settings &settings, Notify notify_log,
                 const std::optional<Findings> &earlier)
    : discretization(discretization), dirichlet(dirichlet), now(now), settings(settings),
      notify(std::move(notify_log)), glance(discretization, settings.time, glance_stride),
      allowed(discretization, settings.time)
{
  if (earlier)
    found = *earlier;
  else
    check_problem();
  glance.include(found.start);
  allowed.include(found.start);
}

void Monitor::check_problem()
{
  const double time = first_stage_time(settings.time);
  found.not_coercive = check_coercivity(discretization, time, discretization.comm(), notify);
  found.open_inflow = check_inflow(discretization, time, discretization.comm(), notify);
  found.jumps = check_jumps(discretization, time, notify);
  check_limits_at_start(discretization, settings, time, notify);
  if (discretization.mesh.coordinates.has_radius())
    check_axis(discretization, notify);
  if (settings.time.steady())
    check_steadiness(discretization.problem, notify);
  else
    found.start = vertex_range(discretization, now.u);
}

void Monitor::check_step(const TimeStep &step)
{
  if (discretization.problem.coefficients.vary_in_time() && !settings.time.steady())
  {
    const double time = step.stages.back().time;
    found.open_inflow =
        found.open_inflow || check_inflow(discretization, time, discretization.comm(), notify);
    // A moving jump does not stay on the cells' sides for long, so a few looks will do.
    const bool is_power_of_two = (now.step & (now.step - 1)) == 0;
    found.jumps = found.jumps || (is_power_of_two && check_jumps(discretization, time, notify));
  }
  check_growth();
}

void Monitor::check_growth()
{
  const Discretization &d = discretization;
  std::array<Range, 2> own;
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    if (d.sweep.is_vertex[i])
      own[dirichlet.fixed[i] ? 1 : 0].include(now.u[i]);
  Range actual;
  for (const auto &[free, fixed] : gather(own, d.comm()))
  {
    actual = hull(actual, hull(free, fixed));
    glance.include(fixed);
    allowed.include(fixed);
  }
  const std::optional<Range> range =
      glance.outgrown(actual, now.time) ? allowed.outgrown(actual, now.time) : std::nullopt;
  if (!range)
    return;

  const Spot spot = farthest_outside(d, now.u, *range);
  const bool steady = settings.time.steady();
  throw RunError(fmt::format(
      "The solution has outgrown its data: {}it is {:.4g} at {}, but they allow no more than "
      "[{:.4g}, {:.4g}]. {}",
      steady ? "" : fmt::format("at t = {:.7g} ", now.time), spot.value,
      describe(spot.point, d.mesh.dim), range->low, range->high,
      steady ? "The discrete problem is singular there, or nearly so. Check that the flow or the "
               "diffusion carries a given value to that place, and refine the mesh around it."
             : "The method is unstable there. Check the conditions where the flow enters, and "
               "refine the mesh around that place."));
}

void Monitor::check_solution(const Range &vertices)
{
  if (now.step > 0 && !found.out_of_range)
    check_range(vertices);
  if (now.step > 0 && has_ended(settings.time, now.time))
  {
    check_wall_layers(discretization, settings, now.u, now.time, vertices, notify);
    check_limits_at_end(discretization, settings, now.u, now.time, vertices, notify);
  }
}

void Monitor::check_mass(const Measures &measures, const double made,
                         const std::vector<double> &face_fluxes)
{
  if (!std::exchange(mass_checked, true))
    check_made_mass(discretization, now, measures, made, face_fluxes, notify);
}

void Monitor::check_range(const Range &vertices)
{
  const std::optional<std::string> warning =
      glance.complaint(vertices, now.time) ? allowed.complaint(vertices, now.time) : std::nullopt;
  found.out_of_range = warning.has_value();
  if (warning)
    notify(*warning + swing_advice(settings.time));
}
} // namespace bmz

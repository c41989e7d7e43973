#include <bmz/base/parallel.h>
#include <bmz/bounds/bounds.h>
#include <bmz/bounds/obstacle.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
/// The log warns of a gain above this fraction of the most mass so far.
constexpr double tolerated_gain = 0.01;
} // namespace

Bounds::Bounds(ImplicitSystem &system, const Vector &initial_value, Notify notify)
    : system(system), notify(std::move(notify)), limiter(system.discrete, system.dirichlet)
{
  limit(initial_value);
}

Range Bounds::range() const
{
  return {system.discrete.method.low, system.discrete.method.high};
}

double Bounds::solve(const StageEquation &equation, Vector &w)
{
  const DiscreteProblem &d = system.discrete;
  const PointTerms &points = system.point_terms(equation.stage.time);
  if (!sinks || sinks_vary_in_time(d.problem))
    collectively(d.comm(), [&] { sinks = find_sinks(d, points, equation.stage.time); });
  if (!anywhere(!sinks->empty(), d.comm()))
  {
    sinks_stop = false;
    system.solve(equation, w);
    return 0;
  }
  double force = 0;
  const auto solve_skeleton = [&](SparseMatrix &matrix, Vector &load, Vector &skeleton)
  {
    ObstacleProblem problem(system, equation, *sinks, matrix, load, skeleton);
    problem.solve(sinks_stop);
    sinks_stop = problem.acts();
    force = problem.total_force();
  };
  system.solve(equation, w, solve_skeleton);
  return force;
}

void Bounds::limit(const Vector &u)
{
  limited = u;
  const Limiter::Masses masses = limiter.limit(range(), limited);
  gain = masses.added;
  most_content = std::max(most_content, masses.content);
}

void Bounds::finish_step(const TimeStep &step, const Vector &u)
{
  steady = step.length == 0;
  if (steady)
    most_content = 0;
  const double before = gain;
  limit(u);
  gain_rate = steady ? 0 : (gain - before) / step.length;
  if (std::abs(gain) > tolerated_gain * most_content && !std::exchange(warned, true))
    notify(
        warning("mean-outside-bounds", {"Method/Bounds"},
                "{}the solution's mean lies outside Method/Bounds, so they change its integral by "
                "{:.4g}, and the fluxes do not show that. Take a finer mesh{}.",
                steady ? "" : fmt::format("at t = {:.7g} ", step.end_time), gain,
                steady ? "" : " or a shorter Time/Step"));
}

void Bounds::report(Measures &measures) const
{
  measures.integral += gain;
  measures.bounds_source += gain_rate;
  measures.bounds_mass += steady ? 0 : gain;
}

void Bounds::save(NamedNumbers &numbers) const
{
  numbers.set("bounds", {sinks_stop ? 1.0 : 0.0, gain_rate, most_content});
  numbers.set(given_bounds_key, {range().low, range().high});
}

void Bounds::restore(const NamedNumbers &numbers, const Vector &u)
{
  // A checkpoint of version 1 lacks these.
  if (numbers.has("bounds"))
  {
    const std::vector<double> &list = numbers.list("bounds", 3);
    sinks_stop = list[0] != 0;
    gain_rate = list[1];
    most_content = list[2];
  }
  limit(u);
}
} // namespace bmz

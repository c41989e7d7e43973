#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/vertex_bounds.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace bmz
{
void check_within_bounds(const Discretization &discretization,
                         const std::vector<VertexUnknown> &vertices,
                         const std::vector<double> &values, const Field &field, const double time)
{
  const MethodSettings &method = discretization.method;
  // Data such as sin(π x) miss a bound of 0 by round-off, so that gets a slack too.
  const double width = std::min(method.high - method.low, 1.0);
  const auto slack = [width](const double bound) { return 1e-12 * (width + std::abs(bound)); };
  for (std::size_t k = 0; k < values.size(); ++k)
    if (values[k] < method.low - slack(method.low) || values[k] > method.high + slack(method.high))
    {
      const Point &p = discretization.mesh.vertices[vertices[k].vertex];
      throw InputError(
          fmt::format("{}: the value {:.12g} at {}{} lies outside the bounds [{}, {}] from {}.",
                      field.place, values[k], describe(p, discretization.mesh.dim),
                      time > 0 ? fmt::format(", t = {:.7g},", time) : "", method.low, method.high,
                      method.bounds_place));
    }
}

VertexBounds::VertexBounds(const Discretization &discretization, const Dirichlet &dirichlet,
                           LinearSolver &solver, const bool steady)
    : method(discretization.method), matrix(solver.matrix()),
      solver(solver, dirichlet.fixed, !steady)
{
  for (const VertexUnknown &vertex : own_vertices(discretization))
    if (!dirichlet.fixed[vertex.index])
      bounds.push_back({vertex.index, method.low, method.high});
  if (!steady)
    mass_repair.emplace(discretization, matrix.partition, bounds);
}

void VertexBounds::solve(const Trajectory &now, Stage &stage)
{
  for (Bound &bound : bounds)
  {
    bound.low = stage.value_for(now, bound.index, method.low);
    bound.high = stage.value_for(now, bound.index, method.high);
  }
  forces.assign(bounds.size(), 0.0);
  if (solver.solve(stage.load, bounds, stage.solution))
    for (std::size_t k = 0; k < bounds.size(); ++k)
      forces[k] = stage.force(matrix, bounds[k].index);
  stage.bounds_source = stage.bounds_force =
      sum(std::accumulate(forces.begin(), forces.end(), 0.0), matrix.partition.comm);
}

void VertexBounds::repair_mass(Trajectory &now, Stage &stage) const
{
  if (!mass_repair)
    return;
  const TimeStep &step = stage.step;
  const double duration = 1 / (step.sigma * step.reach);
  std::vector<double> masses = forces;
  for (double &mass : masses)
    mass *= duration;
  stage.bounds_source = mass_repair->repair(masses, now.u) / duration;

  // The integral of what is left obeys the scheme, like any other.
  const double added = now.bounds_mass;
  const double before = std::exchange(now.previous_bounds_mass, added);
  now.bounds_mass =
      step.next((step.history(added, before) + stage.bounds_source) / step.sigma, added, before);
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/bounds/vertex_bounds.h>

#include <numeric>

namespace bmz
{
VertexBounds::VertexBounds(ImplicitSystem &system, const bool steady)
    : system(system), solver(system.linear_solver(), system.dirichlet.fixed, !steady)
{
  const Discretization &d = system.discretization;
  for (const VertexUnknown &vertex : own_vertices(d))
    if (!system.dirichlet.fixed[vertex.index])
      bounds.push_back({vertex.index, d.method.low, d.method.high});
  if (!steady)
    mass_repair.emplace(d, d.unknowns, bounds);
}

double VertexBounds::solve(const StageEquation &equation, Vector &w)
{
  const Discretization &d = system.discretization;
  for (Bound &bound : bounds)
  {
    bound.low = equation.value_for(bound.index, d.method.low);
    bound.high = equation.value_for(bound.index, d.method.high);
  }
  forces.assign(bounds.size(), 0.0);
  const auto solve_inequality = [this](Vector &outer)
  {
    if (solver.solve(system.load(), bounds, outer))
      for (std::size_t k = 0; k < bounds.size(); ++k)
        forces[k] = system.force(bounds[k].index, outer);
  };
  system.solve(equation, w, solve_inequality);
  return total_force = sum(std::accumulate(forces.begin(), forces.end(), 0.0), d.comm());
}

double VertexBounds::finish_step(const TimeStep &step, Vector &u) const
{
  if (!mass_repair)
    return total_force;
  const double duration = 1 / (step.stages.back().sigma * step.stages.back().reach);
  std::vector<double> masses = forces;
  for (double &mass : masses)
    mass *= duration;
  return mass_repair->repair(masses, u) / duration;
}
} // namespace bmz

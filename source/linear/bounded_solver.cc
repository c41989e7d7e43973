#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/bounded_solver.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// The error allowed in an unknown, as a share of the largest.
constexpr double relative_tolerance = 1e-10;
} // namespace

BoundedSolver::BoundedSolver(LinearSolver &solver, const std::vector<bool> &fixed,
                             const bool repeated)
    : solver(solver), fixed(fixed), forces_converge(repeated)
{
}

bool BoundedSolver::solve(const Vector &b, const std::vector<Bound> &bounds, Vector &x)
{
  const Partition &partition = solver.matrix().partition;
  if (!active)
    solver.solve(b, x);
  double size = 0;
  double violation = 0;
  for (int i = 0; i < partition.n_owned; ++i)
    size = std::max(size, std::abs(x[i]));
  for (const Bound &bound : bounds)
    violation = std::max({violation, bound.low - x[bound.index], x[bound.index] - bound.high});

  const Inequality problem{b, bounds, fixed, relative_tolerance * maximum(size, partition.comm)};

  const bool acts = active || maximum(violation, partition.comm) > problem.tolerance;
  if (acts && forces_converge)
  {
    if (!active)
      stiffnesses = estimate_stiffnesses(solver, problem);
    forces.resize(bounds.size());
    const Vector start = x;
    forces_converge = iterate_forces(solver, problem, stiffnesses, forces, x);
    if (!forces_converge)
      x = start;
  }
  if (acts && !forces_converge && !smoothing_newton(solver, problem, x))
    throw RunError(
        "The iteration for Method/Bounds did not converge. Check that the exact solution "
        "lies within the bounds, or run without them.");
  active = acts && forces_converge &&
           anywhere(std::any_of(forces.begin(), forces.end(), [](double f) { return f != 0; }),
                    partition.comm);

  // What is left is within the tolerance.
  for (const Bound &bound : bounds)
    x[bound.index] = std::clamp(x[bound.index], bound.low, bound.high);
  partition.update_ghosts(x.data());
  return acts;
}
} // namespace bmz

#pragma once

#include <bmz/linear/linear_solver.h>

namespace bmz
{
/// One of a rank's own unknowns with its bounds, either of which may be infinite.
struct Bound
{
  int index;
  double low, high;
};

/// A variational inequality: the force A x − b is zero, except where an unknown rests on a bound,
/// and there it points away from the bound.
struct Inequality
{
  const Vector &b;
  const std::vector<Bound> &bounds;
  /// The unknowns that keep their values in any case.
  const std::vector<bool> &fixed;
  /// The error allowed in an unknown.
  double tolerance;
};

/// Solves a sequence of variational inequalities with the same unknowns. Collective.
class BoundedSolver
{
public:
  /// With @p repeated the problems are time steps, and each starts from the last one's forces.
  BoundedSolver(LinearSolver &solver, const std::vector<bool> &fixed, bool repeated);

  /// Improves @p x, and returns whether the bounds act. Throws RunError without convergence.
  bool solve(const Vector &b, const std::vector<Bound> &bounds, Vector &x);

private:
  LinearSolver &solver;
  const std::vector<bool> &fixed;
  /// Whether the cheap iteration, which suits short time steps, has worked so far.
  bool forces_converge;
  /// For each bound: the force that moves its unknown by 1, and the last force.
  std::vector<double> stiffnesses, forces;
  bool active = false;
};

/// For each bound, the force that moves its unknown by 1 while the others are free.
std::vector<double> estimate_stiffnesses(LinearSolver &solver, const Inequality &problem);

/// Uzawa's iteration on the @p forces, which keeps the matrix and its factors. It converges where a
/// force has only a local effect. Returns whether it did.
bool iterate_forces(LinearSolver &solver, const Inequality &problem,
                    const std::vector<double> &stiffnesses, std::vector<double> &forces, Vector &x);

/// A smoothing Newton method, which factorises in each iteration. Returns whether it converged.
bool smoothing_newton(LinearSolver &solver, const Inequality &problem, Vector &x);
} // namespace bmz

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

/// Solves the variational inequality: A x − b is zero, except where an unknown rests on a bound
/// and the residual pushes it there. Collective.
class BoundedSolver
{
public:
  /// @p fixed are the unknowns that keep their values in any case.
  BoundedSolver(LinearSolver &solver, const std::vector<bool> &fixed) : solver(solver), fixed(fixed)
  {
  }

  /// Starts from @p x, and from the unknowns that rested on a bound after the last call.
  /// Returns whether any does now.
  bool solve(const Vector &b, const std::vector<Bound> &bounds, Vector &x);

private:
  LinearSolver &solver;
  const std::vector<bool> &fixed;
};
} // namespace bmz

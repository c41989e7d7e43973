#pragma once

#include <bmz/linear/bounded_solver.h>
#include <bmz/solve/dirichlet.h>
#include <bmz/solve/mass_repair.h>
#include <bmz/solve/trajectory.h>

#include <optional>

namespace bmz
{
/// Throws InputError if one of the @p values that a @p field has at @p vertices lies outside the
/// method's bounds.
void check_within_bounds(const Discretization &discretization,
                         const std::vector<VertexUnknown> &vertices,
                         const std::vector<double> &values, const Field &field, double time);

/// Holds the free vertices' values within the method's bounds. All functions are collective.
class VertexBounds
{
public:
  VertexBounds(const Discretization &discretization, const Dirichlet &dirichlet,
               LinearSolver &solver, bool steady);

  /// Solves the @p stage's equation so that the step from @p now ends within the bounds.
  void solve(const Trajectory &now, Stage &stage);

  /// After a time step, takes back from the solution what the @p stage's forces have added to it.
  void repair_mass(Trajectory &now, Stage &stage) const;

private:
  const MethodSettings &method;
  const SparseMatrix &matrix;
  BoundedSolver solver;
  /// For each own vertex that may move: its bounds in the last stage, and the force on it.
  std::vector<Bound> bounds;
  std::vector<double> forces;
  std::optional<MassRepair> mass_repair;
};
} // namespace bmz

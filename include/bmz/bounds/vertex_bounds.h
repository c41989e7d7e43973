#pragma once

#include <bmz/bounds/mass_repair.h>
#include <bmz/linear/bounded_solver.h>
#include <bmz/system/implicit_system.h>

#include <optional>

namespace bmz
{
/// Holds the free vertices' values within the method's bounds. All functions are collective.
class VertexBounds
{
public:
  VertexBounds(ImplicitSystem &system, bool steady);

  /// Solves a step's last stage so that the step ends within the bounds. Returns the sum of the
  /// forces that this takes, which is a source of mass in the stage.
  double solve(const StageEquation &equation, Vector &w);

  /// After a @p step, takes back from @p u what the forces have added to it. Returns the part of
  /// the forces whose mass is left.
  double finish_step(const TimeStep &step, Vector &u) const;

private:
  ImplicitSystem &system;
  BoundedSolver solver;
  /// For each own vertex that may move: its bounds in the last stage, and the force on it.
  std::vector<Bound> bounds;
  std::vector<double> forces;
  double total_force = 0;
  std::optional<MassRepair> mass_repair;
};
} // namespace bmz

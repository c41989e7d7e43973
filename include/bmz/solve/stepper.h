#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/range.h>
#include <bmz/base/stopwatch.h>
#include <bmz/solve/cell_systems.h>
#include <bmz/solve/dirichlet.h>
#include <bmz/solve/trajectory.h>
#include <bmz/solve/vertex_bounds.h>

namespace bmz
{
/// Solves the steady problem, or takes time steps. All functions are collective.
class Stepper
{
public:
  /// Sets the initial value.
  Stepper(const Discretization &discretization, const TimeSettings &settings, MPI_Comm comm,
          Notify notify);

  /// A @p doubtful problem is one that may have no stable solution.
  void advance(Stopwatch &watch, bool doubtful);

  const Discretization &discretization;
  const Partition &partition;
  const Dirichlet dirichlet;
  Trajectory now;

  const Stage &stage() const { return last; }
  const CellSystems &cell_systems() const { return systems; }
  const LinearSolver &linear_solver() const { return solver; }

  /// The range of the present solution over all vertices.
  Range vertex_range() const;

  /// The force that holds an own unknown in the last stage.
  double reaction(const int row) const { return last.force(matrix, row); }

private:
  void set_initial_value();
  bool assemble_matrix(Stopwatch &watch);
  void advise_solver(bool doubtful);
  void examine_matrix();
  void guess_stage();
  void finish_step();

  const TimeSettings &settings;
  Notify notify;
  Zoom zoom;
  CellSystems systems;
  SparseMatrix matrix;
  LinearSolver solver;
  std::optional<VertexBounds> bounds;
  /// The σ that the matrix holds, once there is one.
  std::optional<double> assembled_sigma;
  bool advised = false, warned_of_round_off = false;
  Stage last;
};
} // namespace bmz

#pragma once

#include <bmz/base/stopwatch.h>
#include <bmz/linear/bounded_solver.h>
#include <bmz/solve/bubble_file.h>
#include <bmz/solve/cell_systems.h>
#include <bmz/solve/dirichlet.h>
#include <bmz/solve/mass_repair.h>
#include <bmz/solve/time_step.h>

namespace bmz
{
/// All that changes from step to step.
struct Trajectory
{
  std::uint64_t step = 0;
  double time = 0;
  /// The last step's length, and the time whose coefficients its bubbles were made for.
  double last_length = 0, bubble_time = 0;
  Vector u, previous;
  /// What the bounds have added to the integrals of u and of its predecessor.
  double bounds_mass = 0, previous_bounds_mass = 0;
};

/// The equation that the last step solved, which the balance is read from.
struct Stage
{
  TimeStep step;
  Vector history, load, solution;
  double source = 0; ///< The integral of f over the own cells.
  /// The sum of the bounds' forces over all ranks, and the part that the mass repair has left.
  double bounds_force = 0, bounds_source = 0;
};

/// Solves the steady problem, or takes time steps. All functions are collective.
class Stepper
{
public:
  /// Renumbers the unknowns and sets the initial value.
  Stepper(Discretization &discretization, const TimeSettings &settings, MPI_Comm comm,
          Notify notify);

  void advance(Stopwatch &watch);

  const Discretization &discretization;
  const Distribution distribution;
  const Dirichlet dirichlet;
  Trajectory now;

  const Stage &stage() const { return last; }
  const CellSystems &cell_systems() const { return systems; }
  const LinearSolver &linear_solver() const { return solver; }

  /// What the last stage's equation leaves over in an own row: the force that holds the unknown.
  double reaction(const int row) const
  {
    return matrix.row_times(row, last.solution.data()) - last.load[row];
  }

private:
  /// The stage's value that gives unknown @p i the value @p next at the end of the step.
  double stage_value(const int i, const double next) const
  {
    return last.step.stage(next, now.u[i], now.previous[i]);
  }

  void set_initial_value();
  void assemble_matrix(Stopwatch &watch);
  void guess_stage();
  std::vector<double> solve_bounded();
  void finish_step(std::vector<double> forces);
  void check_bounds(const std::vector<VertexUnknown> &vertices, const std::vector<double> &values,
                    const Field &field, double time) const;

  const TimeSettings &settings;
  Notify notify;
  Zoom zoom;
  CellSystems systems;
  SparseMatrix matrix;
  LinearSolver solver;
  BoundedSolver bounded_solver;
  /// The own vertices that the bounds act on.
  std::vector<Bound> bounds;
  std::optional<MassRepair> mass_repair;
  /// The σ that the matrix holds, once there is one.
  std::optional<double> assembled_sigma;
  Stage last;
};
} // namespace bmz

#pragma once

#include <bmz/linear/sparse_matrix.h>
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

  /// What the equation leaves over in an own row: the force that holds the unknown.
  double force(const SparseMatrix &matrix, const int row) const
  {
    return matrix.row_times(row, solution.data()) - load[row];
  }

  /// The stage's value that takes unknown @p i from @p now to @p next at the end of the step.
  double value_for(const Trajectory &now, const int i, const double next) const
  {
    return step.stage(next, now.u[i], now.previous[i]);
  }
};
} // namespace bmz

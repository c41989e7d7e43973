#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/system/class_table.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Adds up the own cells' @p condensed matrices. The pattern takes in the ghost cells too.
/// The row and the column of a hanging unknown go to its masters, and leave a 1 on the diagonal.
/// Does not communicate.
void assemble(const DiscreteProblem &discrete, const ClassTable &condensed, SparseMatrix &matrix);

/// Adds up the matrices as they are made. If all cells differ, their table would take as much
/// memory as the sum. No unknown may hang. Does not communicate.
class RunningSum
{
public:
  /// Gives the @p matrix its pattern, if it has none, and sets it to zero.
  RunningSum(const DiscreteProblem &discrete, SparseMatrix &matrix);

  /// Takes an own cell's condensed matrix, whose rows lie so many numbers apart.
  void add(int cell, const double *rows, int stride);

private:
  const DiscreteProblem &discrete;
  SparseMatrix &matrix;
  /// For each unknown, 1 plus its place in the present cell, or 0.
  std::vector<std::uint8_t> places;
};

/// Adds a @p value to an entry that a cell couples, or to those of the masters of its @p row and
/// its @p column.
void add_entry(const Unknowns &unknowns, int row, int column, double value, SparseMatrix &matrix);
} // namespace bmz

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

/// Adds a @p value to an entry that a cell couples, or to those of the masters of its @p row and
/// its @p column.
void add_entry(const Unknowns &unknowns, int row, int column, double value, SparseMatrix &matrix);
} // namespace bmz

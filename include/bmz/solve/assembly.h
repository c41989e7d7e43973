#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/solve/class_table.h>
#include <bmz/space/discretization.h>

namespace bmz
{
/// Adds up the own cells' @p condensed matrices. The pattern takes in the ghost cells too.
/// Does not communicate.
void assemble(const Discretization &discretization, const ClassTable &condensed,
              SparseMatrix &matrix);
} // namespace bmz

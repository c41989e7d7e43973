#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/space/discretization.h>
#include <bmz/system/class_table.h>

namespace bmz
{
/// Adds up the own cells' @p condensed matrices. The pattern takes in the ghost cells too.
/// Does not communicate.
void assemble(const Discretization &discretization, const ClassTable &condensed,
              SparseMatrix &matrix);
} // namespace bmz

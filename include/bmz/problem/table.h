#pragma once

#include <bmz/base/field.h>
#include <bmz/problem/sheet.h>

#include <vector>

namespace bmz
{
/// The multilinear interpolant of each column of @p sheet that is not an axis. The rows must fill a
/// rectangular grid, in any order. Throws InputError, as does a field at a point outside the grid.
std::vector<Variable> table_variables(const Sheet &sheet, int dim);
} // namespace bmz

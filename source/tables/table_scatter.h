#pragma once

#include <bmz/tables/table.h>

#include "table_grid.h"

namespace bmz
{
/// The variables of a @p sheet whose rows fill no grid in space. Throws InputError.
std::vector<TableVariable> scattered_variables(const Sheet &sheet, const TableGrid &grid, int dim);
} // namespace bmz

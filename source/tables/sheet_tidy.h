#pragma once

#include "table_grid.h"

/// Undoes what exporters repeat in a table. All three throw InputError.
namespace bmz
{
/// COMSOL gives each time a column of its own. This gives each a row, and adds a column t. The
/// @p times go by column.
void unfold_times(const std::vector<std::optional<double>> &times, Sheet &sheet);

/// Fluent can write a coordinate twice.
void drop_repeated_columns(Sheet &sheet);

/// Keeps the rows of one layer along each axis beyond the @p dim, if all layers are equal.
void drop_equal_layers(const AxisColumns &axes, int dim, Sheet &sheet);
} // namespace bmz

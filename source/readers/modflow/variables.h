#pragma once

#include "flows.h"

namespace bmz::modflow
{
/// The field that has the given @p values in the cells.
Field cell_values(std::string place, std::vector<double> values);

/// Adds `layer`, `row`, `column`, `top` and `bottom`, and a region for each layer.
void add_grid_variables(const Grid &grid, FaceMesh &mesh);

/// Adds the auxiliary columns of the packages.
void add_column_variables(const std::shared_ptr<Flows> &flows, FaceMesh &mesh);
} // namespace bmz::modflow

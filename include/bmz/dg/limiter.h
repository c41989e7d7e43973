#pragma once

#include <bmz/dg/space.h>

namespace bmz
{
/// The range of an own cell's function over its corners.
Range corner_range(const DgSpace &space, int cell, const Linear &u);

/// Brings @p u into some @p bounds, and keeps its integral: clips the cell averages, redistributes
/// the mass defect to the neighbors, and scales each slope until the corners keep the bounds (Zhang
/// and Shu). The own cells hold these @p capacities. Returns the mass that had to be added, since
/// no cell had room. Collective.
double limit_cells(const DgSpace &space, const std::vector<Linear> &capacities, const Range &bounds,
                   Vector &u);
} // namespace bmz

#pragma once

#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
// The divergence of a given velocity, by Gauss's theorem. A rule of high order on the cells' sides
// tells it from the error that the velocity's interpolant makes.

/// Its mean in a @p cell at @p time, without jumps on the cell's sides. Throws InputError.
double cell_divergence(const DiscreteProblem &discrete, int cell, double time);

/// Its range at @p time, with 0, in the cells whose id is a multiple of @p stride. What would
/// change u by no more than round-off counts as 0. Only a formula shows its jumps between cells, so
/// the range of any other velocity is open. Collective.
Range divergence_range(const DiscreteProblem &discrete, double time, unsigned stride = 1);
} // namespace bmz

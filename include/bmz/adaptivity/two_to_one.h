#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Raises the @p wanted depths of the @p leaves, which are the present mesh's, until they make
/// a mesh: cells that touch differ by at most one level, the two sides of a seam match, and a
/// family is merged whole or not at all.
///
/// Each rank brings the wishes of its own cells, with no higher ones for the others, and all ranks
/// get the same result. Collective.
void close_depths(const DiscreteProblem &discrete, const Leaves &leaves, Leaves::Depths &wanted);
} // namespace bmz

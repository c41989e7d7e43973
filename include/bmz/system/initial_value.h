#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The problem's initial value as `Method/Data` has it, with its ghosts. Collective.
Vector initial_value(const DiscreteProblem &discrete);

/// The integral of such a function over the own cells of each group of the regions. It needs no
/// bubbles made.
std::vector<double> initial_integrals(const DiscreteProblem &discrete, const Vector &u);
} // namespace bmz

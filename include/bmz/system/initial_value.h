#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The problem's initial value as `Method/Data` has it, with its ghosts. Collective.
Vector initial_value(const DiscreteProblem &discrete);

/// The integral of such a function, which needs no bubbles made. Collective.
double initial_integral(const DiscreteProblem &discrete, const Vector &u);
} // namespace bmz

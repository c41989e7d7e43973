#pragma once

#include <bmz/base/notify.h>
#include <bmz/base/range.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Warns if a flux at @p time crosses a layer that the cells do not resolve. The coefficients must
/// let one expect that layer, and @p u, whose vertices span @p range, must show it. Collective.
void check_wall_layers(const DiscreteProblem &discrete, const Settings &settings, const Vector &u,
                       double time, const Range &range, const Notify &notify);
} // namespace bmz

#pragma once

#include <bmz/stepping/schedule.h>
#include <bmz/system/implicit_system.h>

namespace bmz
{
// How a run starts. Both are collective.

/// The initial value, or zero in a steady problem.
Vector starting_value(const Discretization &discretization, const TimeSettings &time);

/// The schedule of a run that starts from @p u. Finds bad Dirichlet data before any work is done.
Schedule make_schedule(const ImplicitSystem &system, const TimeSettings &time, const Vector &u);
} // namespace bmz

#pragma once

#include <bmz/stepping/schedule.h>
#include <bmz/system/implicit_system.h>

namespace bmz
{
/// The schedule of a run that starts from @p u. Finds bad Dirichlet data before any work is done.
Schedule make_schedule(const ImplicitSystem &system, const TimeSettings &time, const Vector &u);
} // namespace bmz

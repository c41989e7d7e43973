#pragma once

#include <bmz/base/notify.h>
#include <bmz/space/discretization.h>

namespace bmz
{
/// Warns if a coefficient jumps inside cells at @p time, and says whether it has. Collective.
bool check_jumps(const Discretization &discretization, double time, const Notify &notify);
} // namespace bmz

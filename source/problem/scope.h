#pragma once

#include "timeline.h"

#include <bmz/base/notify.h>
#include <bmz/problem/regions.h>

namespace bmz
{
/// The constants, the tables, which it reads, and the mesh's variables. Throws InputError.
Scope make_scope(const Settings &settings, const std::vector<Variable> &mesh_variables,
                 const Regions &regions, Timeline &timeline);

/// @p scope, such that each doubt about a name is told once, at the first place that has it.
Scope telling_doubts(Scope scope, const Notify &notify);
} // namespace bmz

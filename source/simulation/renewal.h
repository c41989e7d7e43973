#pragma once

#include <bmz/simulation/simulation.h>

namespace bmz
{
/// What must be made anew if the settings change from @p before to @p after on the same mesh.
Renewal renewal_for(const Model &before, const Model &after);
} // namespace bmz

#pragma once

#include <bmz/problem/species.h>

namespace bmz
{
/// Adds to Physics::for_wall_layers those of a @p species, whose problem was made by @p compile
/// from these @p settings.
void add_problems_for_wall_layers(int species, Settings settings,
                                  const std::function<Problem(const Settings &)> &compile,
                                  Physics &physics);
} // namespace bmz

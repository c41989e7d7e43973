#pragma once

#include <bmz/problem/species.h>

namespace bmz
{
/// The entry of Physics::for_wall_layers for a @p species, whose problem was made by @p compile
/// from these @p settings.
Problem problem_for_wall_layers(int species, const Physics &physics, Settings settings,
                                const std::function<Problem(const Settings &)> &compile);
} // namespace bmz

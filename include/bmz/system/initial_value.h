#pragma once

#include <bmz/space/discretization.h>

namespace bmz
{
/// The problem's initial value, interpolated at the vertices, with its ghosts. Collective.
Vector initial_value(const Discretization &discretization);
} // namespace bmz

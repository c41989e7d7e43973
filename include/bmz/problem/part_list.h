#pragma once

#include <bmz/problem/boundary.h>

namespace bmz
{
/// Settles what the @p names of a list of parts mean. Quotes around a whole value, as in "a, b",
/// hold one name if the @p boundary has such a part, and else a list.
std::vector<Entry> resolve_parts(const std::vector<Entry> &names, const Boundary &boundary);
} // namespace bmz

#pragma once

#include <bmz/bubbles/level.h>
#include <bmz/bubbles/polynomial_bubbles.h>
#include <bmz/bubbles/submesh.h>

#include <vector>

namespace bmz
{
/// Every local function of a @p level at a point of the reference cell, through all finer levels.
/// The levels must have their lifts.
std::vector<Jet> evaluate(const Element &element, const Level &level, const Point &point,
                          int kind = 0);
} // namespace bmz

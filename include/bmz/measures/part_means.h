#pragma once

#include <bmz/outcome/outcome.h>
#include <bmz/system/implicit_system.h>

namespace bmz
{
/// Fills in the means and the deviations of the solution @p now, with the means within the
/// @p bounds. Unless the @p system @p has_solved a stage, it makes the boundary's bubbles anew.
/// Collective.
void add_part_means(const ImplicitSystem &system, bool has_solved, const Trajectory &now,
                    const Range &bounds, Measures &measures);
} // namespace bmz

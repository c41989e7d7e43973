#pragma once

#include <bmz/bubbles/level.h>

namespace bmz
{
/// Drops the digits that round-off may have touched, so that equal cells get equal numbers.
ReferenceCoefficients cleaned(const Element &element, const ReferenceCoefficients &k);

/// Whether the cell's finer levels can be rounded: it is a rectangle, or a triangle with no angle
/// near 0 or 180°.
bool can_round(const Element &element, const ReferenceCoefficients &k);

/// Whether a level's coefficients are rounded, so that cells which are nearly alike share it.
bool is_rounded(const LevelKey &key);

/// The key of a level's subcells, which have the coefficients @p k. Renumbering the cell's vertices
/// commutes with its rounding.
LevelKey finer_key(const LevelKey &key, const ReferenceCoefficients &k);

/// Rounds the velocity and the reaction to a few per cent, and keeps the diffusion.
ReferenceCoefficients with_rounded_rates(ReferenceCoefficients k);
} // namespace bmz

#pragma once

#include <bmz/bubbles/level.h>
#include <bmz/bubbles/polynomial_bubbles.h>
#include <bmz/bubbles/submesh.h>

#include <vector>

namespace bmz
{
/// Every local function of a finest @p level that has bubbles, at a point of the reference cell.
std::vector<Jet> evaluate_finest(const Element &element, const Level &level, const Point &point);

/// Every local function of a @p level at a point of the reference cell, through all finer levels.
/// The levels must have their lifts, on the submesh @p mesh.
std::vector<Jet> evaluate(const Submesh &mesh, const Level &level, const Point &point,
                          int kind = 0);
} // namespace bmz

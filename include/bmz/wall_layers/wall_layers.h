#pragma once

#include <bmz/space/grid.h>
#include <bmz/space/space.h>

namespace bmz
{
/// Zooms toward the walls in the mesh itself: gives each of the @p sides layers of thin cells, by
/// its node distances in the @p plan. Every vertex of the grid stays where it is. The given @p
/// velocity at
/// @p time tells which curved walls the flow runs along.
///
/// Returns whether the layers fit, and else changes nothing. Collective.
bool add_wall_layers(const CoarseMesh &coarse, const SmoothSides &sides, const LayerPlan &plan,
                     const std::vector<Field> &velocity, double time, int bubbles_per_edge,
                     GridView &view, std::vector<SpaceFace> &faces);
} // namespace bmz

#pragma once

#include <bmz/cell/cell_map.h>
#include <bmz/equation/coefficients.h>

namespace bmz
{
/// div a in a cell, as the points of its CellRule see it. Like the @p samples, it holds the weight
/// of the Coordinates.
double mean_divergence(const CellMap &map, Shape shape, CellSamples samples);

/// A bilinear form on a cell, for functions that are given by their values at those points.
using PointMatrix = AtPoints<AtPoints<>>;

/// The weights that take those values to Πu at a reference @p point. They add up to 1.
AtPoints<> fractions_of_point(Shape shape, const Point &point);

/// What the conservative form adds to the advective one in a cell. It stands for (div a Πu, Πv):
///
///     <a·n Πu, Πv> − (a·∇Πu, Πv) − (Πu, a·∇Πv).
///
/// Its entries add up to the flow out of the cell. The @p samples must include those on the sides.
PointMatrix divergence_form(const CellMap &map, Shape shape, CellSamples samples);

/// The Gauss rules see a divergence in a curved flow that has none. This changes the velocities
/// @p inside the cell, by as little as can be, until they see only what crosses the sides in all.
void remove_false_divergence(const CellMap &map, Shape shape, const SideVelocities &on_sides,
                             Coefficients *inside);
} // namespace bmz

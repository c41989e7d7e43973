#pragma once

#include <bmz/mesh/coarse_mesh.h>

/// The cells of a second-order mesh. A function on one is its linear or bilinear interpolant, plus
/// a quadratic function for each middle node. The cell's own map is such a function.
namespace bmz
{
/// Something for each middle node, in the order of Bulges.
using AtMiddles = std::array<double, 5>;

/// The quadratic functions at the reference point @p p.
AtMiddles middle_functions(Shape shape, const Point &p);

/// Their coefficients, for the values at the @p corners and at the @p middles. That of a middle
/// without a value, or NaN, is 0.
AtMiddles middle_coefficients(Shape shape, const std::array<double, 4> &corners,
                              const AtMiddles &middles);

/// The reference point that a curved cell takes to @p x. If there is none nearby, that of the
/// @p straight cell.
Point invert_curved(const CellMap &straight, const Bulges &bulges, const Point &x);

/// Leaves it to the @p circles to bend the faces of their parts. Throws what match_circles() does.
void yield_to_circles(CoarseMesh &mesh, const std::vector<Circle> &circles);

/// Moves the vertices that refinement has made in the straight cells of @p coarse into the curved
/// ones. Throws InputError if that inverts a cell.
void follow_curves(const CoarseMesh &coarse, LocalMesh &mesh);
} // namespace bmz

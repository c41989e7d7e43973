#pragma once

#include <bmz/equation/side_integrals.h>
#include <bmz/space/discretization.h>

namespace bmz
{
/// Divides the outward @p flux of @p w through an own @p face among the face's pieces. Each gets
/// what its condition and the flow through it account for, and a share of the rest.
std::vector<double> piece_fluxes(const Discretization &discretization, const LabeledFace &face,
                                 const SideIntegrals &side, const Vector &w, double time,
                                 double flux);
} // namespace bmz

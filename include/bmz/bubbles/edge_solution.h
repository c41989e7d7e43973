#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <vector>

namespace bmz
{
/// The trace of Cangiani and Süli's edge bubble: the solution of −u'' + Pe u' + Da u = 1 on (0, 1)
/// that vanishes at both ends, up to a factor, in the functions of @p factor subedges.
///
/// The values alternate between a subedge's bubble and the vertex behind it. Vertices take the
/// exact value, and with @p with_bubbles each bubble gives its subedge the exact mean.
std::vector<double> edge_solution(const EdgeNumbers &numbers, int factor, bool with_bubbles);
} // namespace bmz

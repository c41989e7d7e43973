#pragma once

#include <bmz/sampling/layer_estimate.h>

namespace bmz
{
/// The distances from a wall at which its layers end, from the outermost one on. Empty for a side
/// without layers.
using Ladder = std::vector<double>;

/// The layers that each of the @p sides needs. Collective.
std::vector<Ladder> choose_ladders(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                                   const SmoothSides &sides, const Problem &problem,
                                   const TimeSettings &time, MPI_Comm comm);
} // namespace bmz

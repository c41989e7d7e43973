#pragma once

#include <bmz/space/space.h>
#include <bmz/wall_layers/layer_estimate.h>

namespace bmz
{
/// The layers that each of the @p sides needs, by an @p estimate on these @p faces. Collective.
std::vector<LayerDistances> plan_layers(const LocalMesh &mesh,
                                        const std::vector<LabeledFace> &faces,
                                        const SmoothSides &sides, const LayerEstimate &estimate,
                                        MPI_Comm comm);

/// The layers that serve both of two needs.
LayerDistances merged(LayerDistances longer, LayerDistances shorter);
} // namespace bmz

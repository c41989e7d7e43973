#pragma once

#include <bmz/space/space.h>
#include <bmz/wall_layers/layer_estimate.h>

namespace bmz
{
/// The layers that each of the @p sides needs. Collective.
LayerPlan plan_layers(const LocalMesh &mesh, const std::vector<LabeledFace> &faces,
                      const SmoothSides &sides, const Problem &problem, const TimeSettings &time,
                      MPI_Comm comm);

/// Gives each side of a @p plan the layers that an @p other one needs too.
void merge_plans(const LayerPlan &other, LayerPlan &plan);
} // namespace bmz

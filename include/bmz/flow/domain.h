#pragma once

#include <bmz/flow/flow.h>
#include <bmz/space/space.h>

namespace bmz
{
/// What all species share.
struct Domain
{
  Space space;
  /// These two are null if the velocity is given.
  std::shared_ptr<Flow> flow;
  FlowValue first_flow;
};

/// What a Domain takes over from an earlier one, or from a checkpoint.
struct DomainPlan
{
  /// Empty if the layers are still to be chosen.
  LayerPlan layers;
  /// For LocalMesh::has_open_rims.
  bool open_rims = false;
};

/// Adds to a @p grid the wall layers that any of the @p problems needs, computes the flow of the
/// first, and orders the unknowns for the flow at @p time. Collective.
Domain make_domain(
    Grid grid, const std::vector<const Problem *> &problems, const Settings &settings, double time,
    const DomainPlan &plan = {}, const Notify &notify = [](const Notice &) {});

/// The layers that the grid of a @p domain would get for other @p problems in the same flow.
/// There is no answer if the flow is known only with the present layers. Collective.
std::optional<LayerPlan> plan_for(const Domain &domain,
                                  const std::vector<const Problem *> &problems,
                                  const Settings &settings);
} // namespace bmz

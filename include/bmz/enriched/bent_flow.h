#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The layers on a curved wall in 3D bend a given velocity, which leaves it some divergence. In the
/// conservative form that would be a source. If the velocity had none at the start, this returns
/// the flow that balances it again: `conserved`, with those walls closed. Collective.
std::optional<FlowData> flow_for_bent_layers(const Domain &domain, const Problem &problem,
                                             const Settings &settings);
} // namespace bmz

#pragma once

#include "context.h"

#include <bmz/outcome/state.h>

namespace bmz
{
std::vector<const Problem *> all_of(const Problem &first, const std::vector<Problem> &others);

/// The domain on the @p context's coarse mesh. Collective.
Domain make_domain(RunContext &context, const Problem &problem);

/// Whether a @p domain has the wall layers that a @p problem asks for. Collective.
bool has_layers_for(const Domain &domain, const Problem &problem, const RunContext &context);

/// A checkpoint keeps the layers, since they depend on the end time, which a resumed run may
/// change.
void save_layers(const LayerPlan &plan, NamedNumbers &numbers);
LayerPlan stored_layers(const NamedNumbers &numbers);
} // namespace bmz

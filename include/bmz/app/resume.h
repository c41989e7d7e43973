#pragma once

#include <bmz/input/parameters.h>
#include <bmz/output/checkpoint.h>

namespace bmz
{
/// Lets the @p checkpoint decide what the @p parameters leave open, so that a run goes on as it
/// began. Comes before the model is built, the fingerprints are compared and the parameters saved.
void adapt_to_checkpoint(Parameters &parameters, const Checkpoint &checkpoint);
} // namespace bmz

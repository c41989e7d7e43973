#pragma once

#include <bmz/outcome/state.h>
#include <bmz/space/space.h>

namespace bmz
{
/// Gives each own cell a record in @p state: its coefficients in each of the @p functions in turn.
/// Their meaning does not depend on the bubbles, so those need not be stored.
void save_functions(const Space &space, const std::vector<const Vector *> &functions, State &state);

/// The reverse, from the records of the own cells in their order. Collective.
void restore_functions(const Space &space, const State &state,
                       const std::vector<Vector *> &functions);
} // namespace bmz

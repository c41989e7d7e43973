#pragma once

#include <bmz/problem/problem.h>

namespace bmz
{
/// Equation/Partition. Throws InputError.
Field compile_partition(const Settings &settings, const Scope &scope,
                        const ParameterCompiler &by_region);

/// The same problem for w = u/K, which is continuous, with K in its coefficients and data. A
/// computed flow must show in the @p problem already.
Problem for_potential(Problem problem);

/// The @p field times a @p partition, or over it.
Field times_partition(const Field &field, const Field &partition);
Field over_partition(const Field &field, const Field &partition);
} // namespace bmz

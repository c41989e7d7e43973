#pragma once

#include <bmz/equation/coefficients.h>

namespace bmz
{
/// Darcy's K, which is written like the diffusion: a scalar times the identity, plus a tensor.
struct Conductivity
{
  Field scalar;
  /// The entries of a Tensor, or none.
  std::vector<Field> tensor;
};

/// Throws InputError.
Conductivity compile_conductivity(const Entry &entry, const Scope &scope,
                                  const ParameterCompiler &compile);
} // namespace bmz

#pragma once

// The properties of the medium: its capacity, its diffusion and its dispersivities.

#include <bmz/equation/coefficients.h>

namespace bmz
{
/// Sets those members of the @p fields. Throws InputError.
void compile_medium(const EquationSettings &settings, const Scope &scope,
                    const ParameterCompiler &compile, CoefficientFields &fields);

/// Throws InputError if the @p tensor is not positive semidefinite. The message names the
/// parameter's @p place, and ends with what @p where gives.
void check_tensor(const Tensor &tensor, int dim, const std::string &place,
                  const std::function<std::string()> &where);

/// Adds the dispersion for the velocity of the coefficients @p k. The @p dispersivities act along
/// the flow, across it in the x-y plane, and across it otherwise.
void add_dispersion(const Point &dispersivities, int dim, Coefficients &k);
} // namespace bmz

#pragma once

#include <bmz/sampling/sampling.h>

namespace bmz
{
/// Coefficients of which only the diffusion counts. The fields that it does not depend on are left
/// alone, since they cost time and may be singular on the boundary.
std::vector<Coefficients> sample_diffusion(const SamplePoints &points,
                                           const CoefficientFields &fields, double time);
} // namespace bmz

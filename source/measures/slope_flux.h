#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// What the slope of the vertex functions in a face's cell says of the diffusive flux.
struct SlopeFlux
{
  /// −∫ n·D∇u φ for each of the cell's vertex functions φ.
  AtPoints<> outflows{};
  /// The flux for a unit difference across the cell. It is positive even without diffusion.
  double conductance = 0;
};

/// The cell may be a ghost.
SlopeFlux slope_flux(const DiscreteProblem &discrete, const LocalFace &face, const Vector &u,
                     double time);
} // namespace bmz

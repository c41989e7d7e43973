#pragma once

#include <bmz/system/implicit_system.h>
#include <bmz/transport/parts.h>

namespace bmz
{
/// Outward fluxes. The sums are the same on every rank.
struct BoundaryFluxes
{
  /// Through each boundary part, and last through the faces that lie in none.
  std::vector<double> by_part;
  /// Through the whole boundary. Parts may overlap.
  double total = 0;
  /// The diffusive part, through each of DiscreteProblem::measured_faces().
  std::vector<double> diffusive;
};

/// The fluxes of the stage that the @p system has just solved for @p w at @p time. Collective.
BoundaryFluxes boundary_fluxes(const ImplicitSystem &system, const Vector &w, double time);

/// The integrals of a·n at @p time, arranged like BoundaryFluxes::by_part. There are none if the
/// velocity cannot be evaluated then. Collective.
std::optional<std::vector<double>> boundary_flows(const DiscreteProblem &discrete, double time);
} // namespace bmz

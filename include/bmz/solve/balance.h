#pragma once

#include <bmz/solve/stepper.h>

namespace bmz
{
/// Where the integral of u goes in the last step or in the steady state. Every rank has the same.
struct Balance
{
  double integral = 0;
  /// The integral of f − cu, the bounds' forces, and what none of the terms accounts for.
  double production = 0, bounds_source = 0, imbalance = 0;
  /// The outward flux through each boundary part, and last through the faces that lie in none.
  std::vector<double> fluxes;
};

/// Collective. Before the first step there is only the integral.
Balance compute_balance(const Stepper &stepper);
} // namespace bmz

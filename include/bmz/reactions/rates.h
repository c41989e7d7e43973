#pragma once

#include <bmz/problem/kinetics.h>

namespace bmz
{
/// What the iteration knows of a species.
struct Magnitude
{
  /// Its greatest size. A product that has not formed yet has a small part of its reactants'.
  double size = 1;
  /// Whether it can truly be negative, as a temperature in °C can.
  bool has_sign = false;
};

/// Evaluates processes for many points at once.
///
/// A rate law says nothing of the negative values that a sharp front leaves. There it is continued
/// as 2 ρ(u⁺) − ρ(|u|), so that a deficit runs the reaction backward. A species that the process
/// does not consume enters as u⁺. Affine laws, and species with a sign, stay as they are.
class RateEvaluator
{
public:
  /// The @p magnitudes, one for each species, must outlive the object.
  explicit RateEvaluator(const std::vector<Magnitude> &magnitudes) : magnitudes(magnitudes) {}

  /// Otherwise a slope is that at u⁺ or at |u|, which has the law's own sign.
  bool is_exact = false;

  /// Writes a value for each of the @p samples, and for each used argument in turn the @p slopes at
  /// all samples. They may not be finite. Without room for slopes, there must be no deficit.
  void evaluate(const Process &process, const Samples &samples, double *values, double *slopes);

private:
  /// At the @p states, where no species without a sign is below 0.
  void evaluate_at(const Process &process, Samples samples, std::vector<double> &states,
                   double *values, double *slopes);
  bool is_deficit(const int species, const double value) const
  {
    return value < 0 && !magnitudes[species].has_sign;
  }

  const std::vector<Magnitude> &magnitudes;
  std::vector<double> states, floored, far_values, far_slopes;
};
} // namespace bmz

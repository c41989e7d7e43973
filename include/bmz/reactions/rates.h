#pragma once

#include <bmz/problem/kinetics.h>

namespace bmz
{
/// What the iteration knows of a species.
struct Magnitude
{
  /// Its greatest size. A product that has not formed yet has a small part of its reactants'.
  double size = 1;
  /// The same, or all that could be made of it, if that is more. It measures the early iterates.
  double span = 1;
  /// Whether it can truly be negative, as a temperature in °C can.
  bool has_sign = false;
  /// Whether data of its own bring it in, however little.
  bool is_fed = false;
};

/// Evaluates processes for many points at once.
///
/// A rate law says nothing of the negative values that a sharp front leaves. There it is continued
/// as ρ(u⁺) + Σ K min(u, 0), so that a deficit runs the reaction backward: ρ(u⁺) alone would count
/// each overshoot as product. K does not depend on u, which keeps the law as monotone as it was.
/// Affine laws, and species with a sign, stay as they are.
class RateEvaluator
{
public:
  /// The @p magnitudes, one for each species, must outlive the object.
  explicit RateEvaluator(const std::vector<Magnitude> &magnitudes) : magnitudes(magnitudes) {}

  /// Writes a value for each of the @p samples, and for each used argument in turn the @p slopes at
  /// all samples. They may not be finite. Each sample's @p chords are the K of its used arguments,
  /// and are 0 if there are none. The slopes may be null too.
  void evaluate(const Process &process, Samples samples, const double *const *chords,
                double *values, double *slopes);

private:
  const std::vector<Magnitude> &magnitudes;
  std::vector<double> floored;
};
} // namespace bmz

#pragma once

#include <bmz/bounds/sinks.h>

namespace bmz
{
/// How a sink stops at its bound in one stage. It gets back the force
///
///     λ = clamp(s − k·gap, 0, 2s),
///
/// where s is its strength, and the gap is how far the stage lies within the bound. Far from the
/// bound the sink has its whole strength, and on the bound it has none. In between it is a fast
/// decay, which damps what the flow brings in. A rigid obstacle, k = ∞, would carry that on as a
/// wiggle.
class SinkLaw
{
public:
  SinkLaw(const Sink &sink, const Stage &stage);

  double force(double gap) const;

  struct Residual
  {
    double value, by_force, by_gap;
  };
  /// The law as an equation in the units of u, with its derivatives. The clamp's kinks are rounded
  /// over the width @p smoothing.
  Residual residual(double force, double gap, double smoothing) const;

  /// The force that moves the gap by 1, roughly.
  const double stiffness;

private:
  double strength, decay_rate;
};
} // namespace bmz

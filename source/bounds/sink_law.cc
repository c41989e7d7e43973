#include <bmz/bounds/sink_law.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// k as a multiple of the stiffness. A cell passes on the fraction (12 − 6z + z²)/(12 + 6z + z²) of
/// what flows in, for z = k h/|a|, which is a tenth for z = 5. Nothing flows through a wall.
constexpr double cell_decay = 5, wall_decay = 1e5;
/// The greatest force, as a multiple of the sink's strength. The exact one never passes 1.
constexpr double greatest_force = 2;

struct Slope
{
  double value, derivative;
};

/// max(t, 0) with its kink rounded over a width μ: (t + √(t² + 4μ²)) / 2.
Slope ramp(const double t, const double mu)
{
  if (mu == 0)
    return t > 0 ? Slope{t, 1} : Slope{0, 0};
  const double root = std::hypot(t, 2 * mu);
  const double value = t > 0 ? (t + root) / 2 : 2 * mu * (mu / (root - t));
  return {value, value / root};
}
} // namespace

SinkLaw::SinkLaw(const Sink &sink, const Stage &stage)
    : stiffness((sink.stiffness + stage.sigma * sink.capacity) / stage.reach),
      strength(sink.strength),
      decay_rate((sink.side == Sink::inside ? cell_decay : wall_decay) * stiffness)
{
}

double SinkLaw::force(const double gap) const
{
  return std::clamp(strength - decay_rate * gap, 0.0, greatest_force * strength);
}

/// The clamp's argument z is the force that would meet the law if the gap followed it by the
/// stiffness, so that z foretells which branch holds.
SinkLaw::Residual SinkLaw::residual(const double force, const double gap,
                                    const double smoothing) const
{
  const double softness = 1 / decay_rate;
  const double compliance = 1 / stiffness + softness;
  const double z = compliance * force - gap + softness * (strength - force);
  const Slope lower = ramp(z, smoothing);
  const Slope upper = ramp(z - compliance * greatest_force * strength, smoothing);
  const double slope = lower.derivative - upper.derivative;
  return {compliance * force - (lower.value - upper.value),
          compliance - slope * (compliance - softness), slope};
}
} // namespace bmz

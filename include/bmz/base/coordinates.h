#pragma once

#include <bmz/base/point.h>

#include <algorithm>
#include <cstdint>

namespace bmz
{
/// How the mesh stands for a body. Unless it is Cartesian, its last coordinate is a radius.
struct Coordinates
{
  enum class Kind : std::uint8_t
  {
    cartesian,
    axisymmetric,
    spherical
  };
  Kind kind = Kind::cartesian;
  /// Which coordinate is the radius.
  std::uint8_t radial = 0;

  bool has_radius() const { return kind != Kind::cartesian; }
  /// The weight grows with this power of the radius.
  int power() const { return static_cast<int>(kind); }

  /// The weight ρ of all integrals at @p x: 1, 2πr or 4πr².
  double weight(const Point &x) const
  {
    const double r = std::max(x[radial], 0.0);
    return !has_radius() ? 1 : kind == Kind::axisymmetric ? 2 * M_PI * r : 4 * M_PI * r * r;
  }
};
} // namespace bmz

#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/base/range.h>

namespace bmz
{
/// A function of the space, as users see it.
struct Snapshot
{
  const Vector &u;
  /// Its values at points are held within these.
  Range bounds;
  /// Its time, and the time whose coefficients its bubbles were made for.
  double time, bubble_time;

  double held(const double value) const { return std::clamp(value, bounds.low, bounds.high); }
};
} // namespace bmz

#pragma once

#include <bmz/base/field.h>

namespace bmz
{
/// What a field may do in a small region, from interval arithmetic or from samples. It tells a
/// quadrature where to look, so it need not be rigorous to the last digit.
struct Enclosure
{
  /// Bounds on the values, which may be infinite.
  double low = 0, high = 0;
  /// How far the field strays from a linear function.
  double bend = 0;
  /// An estimate of the error in its mean by Gauss's rule with two points along each direction.
  double error = 0;
  /// Whether every step of its formula is smooth on the scale of the region. What is gentle in a
  /// region is so in any part of it.
  bool gentle = true;
  /// Whether it may have a jump or a kink there.
  bool breaks = false;

  double width() const { return high > low ? high - low : 0; }
};

/// The error in the mean over many small regions that a jump crosses, as a fraction of its height.
/// Each region errs by ten times as much, but with a sign of its own.
constexpr double jump_error = 0.02;

/// Encloses a @p field between the @p corners of a region. A field that has no formula is sampled
/// at the corners and the centre, which shows a jump but can miss a peak.
Enclosure enclose(const Field &field, const Samples &corners);
} // namespace bmz

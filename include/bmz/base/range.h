#pragma once

#include <algorithm>
#include <limits>

namespace bmz
{
/// An interval, empty at first.
struct Range
{
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(const double value)
  {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

constexpr Range unbounded = {-std::numeric_limits<double>::infinity(),
                             std::numeric_limits<double>::infinity()};
} // namespace bmz

#pragma once

#include <bmz/base/point.h>

namespace bmz
{
/// Moves a point on the outline of a cell or a side a hair toward its @p center. Data may jump at
/// the outline, and have the value of the inside there.
inline Point just_inside(const Point &p, const Point &center)
{
  constexpr double fraction = 1e-11;
  return sum(p, scaled(difference(center, p), fraction));
}
} // namespace bmz

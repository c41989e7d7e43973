#pragma once

#include <bmz/base/point.h>

#include <vector>

namespace bmz
{
/// The indices of @p points in their order along Morton's space-filling curve.
std::vector<int> z_order(const std::vector<Point> &points);
} // namespace bmz

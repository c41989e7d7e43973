#pragma once

#include <array>
#include <cmath>
#include <string>

namespace bmz
{
/// A point or a vector. In two dimensions the last component is zero.
using Point = std::array<double, 3>;

inline double dot(const Point &a, const Point &b)
{
  return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

inline Point scaled(const Point &p, const double factor)
{
  return {p[0] * factor, p[1] * factor, p[2] * factor};
}

inline Point sum(const Point &a, const Point &b)
{
  return {a[0] + b[0], a[1] + b[1], a[2] + b[2]};
}

inline Point difference(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

inline Point cross(const Point &a, const Point &b)
{
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

inline double length(const Point &p)
{
  return std::sqrt(dot(p, p));
}

/// "(x, y)" or "(x, y, z)", for messages.
std::string describe(const Point &p, int dim = 2);

/// A @p normal scaled to length 1, and without the components that only round-off has given it.
Point unit_normal(const Point &normal);
} // namespace bmz

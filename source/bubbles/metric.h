#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <algorithm>

namespace bmz
{
/// K⁻¹ is the cell's metric, up to the factor ε det J. The inverse of an edge's square in it is the
/// rate of diffusion along that edge.
class Metric
{
public:
  Metric(const Element &element, const ReferenceCoefficients &k) : cell(element.cell)
  {
    std::array<Point, 3> m = k.diffusion;
    for (int d = cell.dim; d < 3; ++d)
      m[d][d] = 1;
    cofactors = {cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])};
    determinant = dot(m[0], cofactors[0]);
  }

  double operator()(const Point &u, const Point &v) const { return unscaled(u, v) / determinant; }

  /// The same times det K, which serves to compare lengths even if K is all but singular.
  double unscaled(const Point &u, const Point &v) const
  {
    return dot(u, {dot(cofactors[0], v), dot(cofactors[1], v), dot(cofactors[2], v)});
  }

  /// The square of the longest edge.
  double longest() const
  {
    double square = 0;
    for (const Point &direction : cell.directions)
      square = std::max(square, unscaled(direction, direction));
    return square / determinant;
  }

private:
  const ReferenceCell &cell;
  std::array<Point, 3> cofactors{};
  double determinant;
};
} // namespace bmz

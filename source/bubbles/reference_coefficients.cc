#include <bmz/bubbles/reference_coefficients.h>

#include "metric.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
EdgeNumbers edge_numbers(const Element &element, const ReferenceCoefficients &k, const int from,
                         const int to)
{
  const Metric metric(element, k);
  const Point edge = difference(element.cell.vertices[to], element.cell.vertices[from]);
  return {metric(edge, k.velocity), k.reaction * metric(edge, edge)};
}

double peclet_or_damkohler(const Element &element, const ReferenceCoefficients &k)
{
  const Metric metric(element, k);
  const double longest = metric.longest();
  return std::max(std::sqrt(metric(k.velocity, k.velocity) * longest), k.reaction * longest);
}

/// The mean of n·K n over the sides of a cube, and the same sum for other shapes.
double diffusion_scale(const Element &element, const ReferenceCoefficients &k)
{
  const auto &m = k.diffusion;
  double total = 0;
  for (const Point &n : element.cell.normals)
    total += dot(n, {dot(m[0], n), dot(m[1], n), dot(m[2], n)});
  return total / (2 * element.dim);
}

double throughput(const ReferenceCell &cell, const Point &velocity)
{
  double total = 0;
  for (const Point &normal : cell.normals)
    total += std::abs(dot(velocity, normal));
  return total / 2;
}

ReferenceCoefficients scaled(ReferenceCoefficients k, const double factor)
{
  for (int i = 0; i < 3; ++i)
  {
    for (double &entry : k.diffusion[i])
      entry *= factor;
    k.velocity[i] *= factor;
  }
  k.reaction *= factor;
  return k;
}

ReferenceCoefficients zoomed(ReferenceCoefficients k, const int factor)
{
  for (double &component : k.velocity)
    component /= factor;
  k.reaction /= factor * factor;
  return k;
}
} // namespace bmz

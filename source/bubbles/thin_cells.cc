#include <bmz/bubbles/thin_cells.h>

#include "metric.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Diffusion across a patch damps a trace by about exp(−2.5 θ) over the edge's length, where θ is
/// its rate over the flow's. The paper's trace is kept below this θ.
constexpr double thin_from = 0.11;

/// The zoom's round-off grows with the ratio of the strongest diffusion to the weakest.
constexpr double greatest_anisotropy = 1e12;

void add_along(const Point &direction, const double rate, ReferenceCoefficients &k)
{
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < 3; ++j)
      k.diffusion[i][j] += rate * direction[i] * direction[j];
}
} // namespace

bool is_slender(const Element &element, const ReferenceCoefficients &k)
{
  const Metric metric(element, k);
  double shortest = HUGE_VAL;
  double longest = 0;
  for (const Point &direction : element.cell.directions)
  {
    const double square = metric.unscaled(direction, direction);
    shortest = std::min(shortest, square);
    longest = std::max(longest, square);
  }
  return longest > slender_aspect * slender_aspect * shortest;
}

unsigned thin_directions(const Element &element, const ReferenceCoefficients &k)
{
  if (!is_slender(element, k))
    return 0;
  const Metric metric(element, k);
  const double transport = throughput(element.cell, k.velocity) + k.reaction;
  const double thin_below =
      std::min(metric.longest() / (slender_aspect * slender_aspect), 1 / (thin_from * transport));
  unsigned bits = 0;
  const std::vector<Point> &directions = element.cell.directions;
  for (std::size_t d = 0; d < directions.size(); ++d)
    if (metric(directions[d], directions[d]) < thin_below)
      bits |= 1U << d;
  return bits;
}

ReferenceCoefficients with_diffusion_along(const Element &element, ReferenceCoefficients k,
                                           double least)
{
  if (!is_slender(element, k))
    return k;
  // A trace of diffusion along every edge comes first, since round-off may have left K singular.
  const double scale = diffusion_scale(element, k);
  const double trace = scale / greatest_anisotropy;
  ReferenceCoefficients definite = k;
  for (const Point &direction : element.cell.directions)
    add_along(direction, trace / 64, definite);
  const Metric metric(element, definite);

  // A power of 2 times the scale, so that alike cells still share their levels.
  least = scale * std::exp2(std::round(std::log2(std::max(least, trace) / scale)));
  for (const Point &direction : element.cell.directions)
  {
    const double rate = 1 / metric(direction, direction) - trace / 64;
    add_along(direction, std::clamp(least - rate, 0.0, least), k);
  }
  return k;
}
} // namespace bmz

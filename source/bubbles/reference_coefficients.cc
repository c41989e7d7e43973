#include <bmz/bubbles/reference_coefficients.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// K⁻¹ is the cell's metric, up to the factor ε det J.
class Metric
{
public:
  Metric(const Element &element, const ReferenceCoefficients &k)
  {
    std::array<Point, 3> m = k.diffusion;
    if (element.dim == 2)
      m[2][2] = 1;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        cofactors[i][j] = m[(i + 1) % 3][(j + 1) % 3] * m[(i + 2) % 3][(j + 2) % 3] -
                          m[(i + 1) % 3][(j + 2) % 3] * m[(i + 2) % 3][(j + 1) % 3];
    determinant = m[0][0] * cofactors[0][0] + m[0][1] * cofactors[0][1] + m[0][2] * cofactors[0][2];
  }

  double operator()(const Point &u, const Point &v) const
  {
    double sum = 0;
    for (int i = 0; i < 3; ++i)
      for (int j = 0; j < 3; ++j)
        sum += u[i] * cofactors[i][j] * v[j];
    return sum / determinant;
  }

private:
  std::array<Point, 3> cofactors{};
  double determinant;
};

Point edge(const Element &element, const int from, const int to)
{
  const auto &v = element.cell.vertices;
  return {v[to][0] - v[from][0], v[to][1] - v[from][1], v[to][2] - v[from][2]};
}

/// Rounds @p x to the leading @p bits of @p size.
double keep_bits(const double x, const double size, const int bits)
{
  if (size == 0)
    return 0;
  const double unit = std::ldexp(1.0, std::ilogb(size) - bits);
  return std::nearbyint(x / unit) * unit + 0.0;
}

ReferenceCoefficients with_bits(ReferenceCoefficients k, const int bits)
{
  const Point diagonal = {k.diffusion[0][0], k.diffusion[1][1], k.diffusion[2][2]};
  const double speed = std::abs(k.velocity[0]) + std::abs(k.velocity[1]) + std::abs(k.velocity[2]);
  for (int i = 0; i < 3; ++i)
  {
    for (int j = 0; j <= i; ++j)
      k.diffusion[j][i] = k.diffusion[i][j] =
          keep_bits(k.diffusion[i][j], std::sqrt(diagonal[i] * diagonal[j]), bits);
    k.velocity[i] = keep_bits(k.velocity[i], speed, bits);
  }
  k.reaction = keep_bits(k.reaction, k.reaction, bits);
  return k;
}

/// A number that was rounded to half the step lies on a tie, which round-off must not decide.
double round_to(const double x, const double unit, const double step)
{
  constexpr double toward_zero = 1 - 1e-9;
  return x == 0
             ? 0
             : unit * std::sinh(step * std::nearbyint(toward_zero * std::asinh(x / unit) / step)) +
                   0.0;
}

/// A triangle's three sides play the same part in its cotangents and in its fluxes, so it is these
/// that are rounded. The fluxes must add up to zero, and the largest gives way.
ReferenceCoefficients rounded_triangle(const ReferenceCoefficients &k, const double step)
{
  const auto &m = k.diffusion;
  Point weights = {m[0][0] + m[0][1], m[1][1] + m[0][1], -m[0][1]};
  for (double &weight : weights)
    weight = round_to(weight, 1, step / 2);
  Point fluxes = {k.velocity[0], k.velocity[1], -k.velocity[0] - k.velocity[1]};
  double &largest = *std::max_element(fluxes.begin(), fluxes.end(),
                                      [](double a, double b) { return std::abs(a) < std::abs(b); });
  largest = 0;
  for (double &flux : fluxes)
    flux = round_to(flux, 1, step);
  largest = 0.0 - (fluxes[0] + fluxes[1] + fluxes[2]);

  ReferenceCoefficients result;
  result.diffusion[0] = {weights[0] + weights[2], 0.0 - weights[2], 0};
  result.diffusion[1] = {0.0 - weights[2], weights[1] + weights[2], 0};
  result.velocity = {fluxes[0], fluxes[1], 0};
  result.reaction = round_to(k.reaction, 1, step);
  return result;
}
} // namespace

EdgeNumbers edge_numbers(const Element &element, const ReferenceCoefficients &k, const int from,
                         const int to)
{
  const Metric metric(element, k);
  const Point e = edge(element, from, to);
  return {metric(e, k.velocity), k.reaction * metric(e, e)};
}

double dominance(const Element &element, const ReferenceCoefficients &k)
{
  const Metric metric(element, k);
  double longest = 0;
  for (const auto &ends : element.dim == 2 ? element.cell.sides : element.cell.ridges)
  {
    const Point e = edge(element, ends[0], ends[1]);
    longest = std::max(longest, metric(e, e));
  }
  return std::max(std::sqrt(metric(k.velocity, k.velocity) * longest), k.reaction * longest);
}

double diffusion_scale(const Element &element, const ReferenceCoefficients &k)
{
  const auto &m = k.diffusion;
  return element.cell.simplex ? (m[0][0] + m[1][1] + m[0][1]) / 2
                              : (m[0][0] + m[1][1] + m[2][2]) / element.dim;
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

ReferenceCoefficients cleaned(const ReferenceCoefficients &k)
{
  return with_bits(k, 38);
}

ReferenceCoefficients rounded(const Element &element, const ReferenceCoefficients &k,
                              const double step)
{
  if (element.cell.simplex)
    return rounded_triangle(k, step);
  ReferenceCoefficients result = with_bits(k, 24);
  double weakest = result.diffusion[0][0];
  for (int d = 0; d < 3 && result.diffusion[d][d] > 0; ++d)
  {
    result.velocity[d] = round_to(k.velocity[d], result.diffusion[d][d], step);
    weakest = std::min(weakest, result.diffusion[d][d]);
  }
  result.reaction = round_to(k.reaction, weakest, step);
  return result;
}

bool can_round(const Element &element, const ReferenceCoefficients &k)
{
  if (element.cell.simplex)
    return k.diffusion[0][0] * k.diffusion[1][1] - k.diffusion[0][1] * k.diffusion[0][1] >
           0.9 * std::pow(diffusion_scale(element, k), 2);
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < i; ++j)
      if (std::abs(k.diffusion[i][j]) > 1e-8 * std::sqrt(k.diffusion[i][i] * k.diffusion[j][j]))
        return false;
  return true;
}
} // namespace bmz

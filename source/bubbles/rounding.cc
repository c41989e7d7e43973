#include <bmz/bubbles/rounding.h>
#include <bmz/bubbles/thin_cells.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace bmz
{
namespace
{
/// The bits that round-off has not touched, and those on which cells must agree to share a level.
constexpr int clean_bits = 38, shared_bits = 24;
/// A slender triangle's diffusion along its length may lie in the last bits of K.
constexpr int slender_bits = 50;
/// The form makes up for a rounded velocity as for one that varies in the cell. With one bit fewer
/// still, errors moved by under 1 %.
constexpr int rate_bits = 4;

/// Rounds @p x to the leading @p bits of @p size.
double keep_bits(const double x, const double size, const int bits)
{
  // The unit of a subnormal size would underflow.
  if (size < std::numeric_limits<double>::min())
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

bool has_no_extreme_angle(const Element &element, const ReferenceCoefficients &k)
{
  const auto &m = k.diffusion;
  return m[0][0] * m[1][1] - m[0][1] * m[0][1] > 0.9 * std::pow(diffusion_scale(element, k), 2);
}

/// Rounds the velocity and the reaction to a relative @p step, or to that fraction of the diffusion
/// where they are smaller than it.
ReferenceCoefficients rounded_box(const ReferenceCoefficients &k, const double step)
{
  ReferenceCoefficients result = with_bits(k, shared_bits);
  double weakest = result.diffusion[0][0];
  for (int d = 0; d < 3 && result.diffusion[d][d] > 0; ++d)
  {
    result.velocity[d] = round_to(k.velocity[d], result.diffusion[d][d], step);
    weakest = std::min(weakest, result.diffusion[d][d]);
  }
  result.reaction = round_to(k.reaction, weakest, step);
  return result;
}

bool is_box(const Element &, const ReferenceCoefficients &k)
{
  for (int i = 0; i < 3; ++i)
    for (int j = 0; j < i; ++j)
      if (std::abs(k.diffusion[i][j]) > 1e-8 * std::sqrt(k.diffusion[i][i] * k.diffusion[j][j]))
        return false;
  return true;
}

/// How the levels of one shape are rounded. The step doubles from level to level, since each level
/// above damps its effect.
struct Rounding
{
  bool (*suits)(const Element &, const ReferenceCoefficients &);
  ReferenceCoefficients (*round)(const ReferenceCoefficients &, double step);
  /// The least LevelKey::shared_depth that is rounded, and its step.
  int first_depth;
  double first_step;
};

/// The steps are coarser in 3D and for triangles, which have more numbers to tell apart. The first
/// subcells of triangles differ too much to gain from rounding.
constexpr ByShape<Rounding> roundings = {{{{has_no_extreme_angle, rounded_triangle, 3, 1.0 / 8},
                                           {is_box, rounded_box, 2, 1.0 / 32},
                                           {is_box, rounded_box, 2, 1.0 / 16},
                                           {is_box, rounded_box, 2, 1.0 / 32},
                                           {nullptr, nullptr, 1, 0}}}};
constexpr double coarsest_step = 0.5;
/// All shapes have reached the coarsest step here, so deeper levels need not be told apart.
constexpr int deepest = 6;
} // namespace

ReferenceCoefficients cleaned(const Element &element, const ReferenceCoefficients &k)
{
  // Tetrahedra share no levels, and a flat one has its weakest diffusion in the last bits of K.
  if (!element.cell.tiles_space())
    return k;
  return with_bits(k, is_slender(element, k) ? slender_bits : clean_bits);
}

ReferenceCoefficients with_rounded_rates(ReferenceCoefficients k)
{
  const ReferenceCoefficients rounded = with_bits(k, rate_bits);
  k.velocity = rounded.velocity;
  k.reaction = rounded.reaction;
  return k;
}

bool can_round(const Element &element, const ReferenceCoefficients &k)
{
  return element.cell.tiles_space() && roundings[element.shape].suits(element, k);
}

bool is_rounded(const LevelKey &key)
{
  return key.shared_depth >= roundings[key.shape].first_depth;
}

LevelKey finer_key(const LevelKey &key, const ReferenceCoefficients &k)
{
  const int depth = key.shared_depth == 0 ? 0 : std::min(key.shared_depth + 1, deepest);
  LevelKey finer{key.shape, key.ending, depth, k};
  if (is_rounded(finer))
  {
    const Rounding &rounding = roundings[key.shape];
    const double step = std::ldexp(rounding.first_step, depth - rounding.first_depth);
    finer.coefficients = rounding.round(k, std::min(step, coarsest_step));
  }
  return finer;
}
} // namespace bmz

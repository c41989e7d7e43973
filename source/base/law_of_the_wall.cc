#include <bmz/base/law_of_the_wall.h>
#include <bmz/base/round_off.h>

#include <algorithm>
#include <cmath>

namespace bmz::spalding
{
namespace
{
constexpr double kappa = 0.41, roughness = 9.8;

/// The series of exp(κu)/E from its term of this @p degree on. No digits cancel in it.
double tail(const int degree, const double speed)
{
  double term = 1 / roughness, total = 0;
  for (int k = 0; k <= degree || term > round_off::arithmetic * total; term *= kappa * speed / ++k)
    total += k >= degree ? term : 0;
  return total;
}
} // namespace

double speed(const double height)
{
  // The height is convex in the speed, so Newton's method falls to the root from above.
  double u = std::min(height, 5 + std::log1p(roughness * height) / kappa);
  for (double step = u; step > round_off::sums * u; u -= step)
    step = (u + tail(4, u) - height) / (1 + kappa * tail(3, u));
  return u;
}

double flow(const double height)
{
  const double u = speed(height);
  return u * height - u * u / 2 - tail(5, u) / kappa;
}

double eddy_viscosity(const double height)
{
  return kappa * tail(3, speed(height));
}
} // namespace bmz::spalding

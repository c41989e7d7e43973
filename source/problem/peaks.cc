#include "peaks.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A change below this fraction of a value may be round-off.
constexpr double least_change = 1e-9;
/// No peak is narrower than this fraction of its time.
constexpr double least_width = 1e-9;

bool differ(const double a, const double b)
{
  return std::abs(a - b) > least_change * std::max(std::abs(a), std::abs(b));
}

/// The greatest value of sign × curve, for a time @p best that is better than @p low and @p high.
double close_in(const Curve &curve, const double sign, double low, double best, double high)
{
  double value = sign * curve(best);
  while (high - low > least_width * high)
  {
    const bool above = high - best > best - low;
    double other = (best + (above ? high : low)) / 2;
    const double other_value = sign * curve(other);
    const bool better = other_value > value;
    if (better)
    {
      std::swap(best, other);
      value = other_value;
    }
    (above == better ? low : high) = other;
  }
  return best;
}
} // namespace

std::vector<double> find_turns(const Curve &curve, const std::vector<double> &samples)
{
  std::vector<double> turns;
  // The last sample with a new value, and the way that the curve took to it.
  std::size_t last = 0;
  double last_value = curve(samples[0]), direction = 0;
  for (std::size_t k = 1; k < samples.size(); ++k)
    if (const double value = curve(samples[k]); differ(value, last_value) || std::isnan(last_value))
    {
      if (direction * (value - last_value) < 0)
        turns.push_back(close_in(curve, direction, samples[last - 1], samples[last], samples[k]));
      direction = value > last_value ? 1 : value < last_value ? -1 : 0;
      last = k;
      last_value = value;
    }
  return turns;
}

std::optional<double> peak_width(const Curve &curve, const double time, const double duration)
{
  const double top = curve(time);
  const auto drop = [&](const double distance)
  {
    double most = 0;
    for (const double value : {curve(time - distance), curve(time + distance)})
      most = differ(value, top) ? std::max(most, std::abs(value - top)) : most;
    return most;
  };
  // From a distance to its fourfold, the drop from a round top grows by 16 and from a kink by 4.
  const int n_doublings = std::ilogb(duration / (least_width * time));
  for (int k = 0; k <= n_doublings; ++k)
    if (const double width = std::ldexp(least_width * time, k), near = drop(width);
        near > 0 && 2 * near > drop(4 * width))
      return k > 0 ? std::optional(width) : std::nullopt;
  return std::nullopt;
}
} // namespace bmz

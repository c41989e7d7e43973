#include <bmz/mesh/z_order.h>

#include <boost/sort/spreadsort/integer_sort.hpp>

#include <algorithm>
#include <cstdint>

namespace bmz
{
namespace
{
constexpr int bits_per_axis = 21;

/// Moves bit k of @p x to bit 3k, by halving the groups of bits that move together.
std::uint64_t spread(std::uint64_t x)
{
  x = (x | x << 32) & 0x001f00000000ffff;
  x = (x | x << 16) & 0x001f0000ff0000ff;
  x = (x | x << 8) & 0x100f00f00f00f00f;
  x = (x | x << 4) & 0x10c30c30c30c30c3;
  return (x | x << 2) & 0x1249249249249249;
}
} // namespace

std::vector<int> z_order(const std::vector<Point> &points)
{
  if (points.empty())
    return {};
  Point low = points[0];
  Point high = low;
  for (const Point &p : points)
    for (int d = 0; d < 3; ++d)
    {
      low[d] = std::min(low[d], p[d]);
      high[d] = std::max(high[d], p[d]);
    }
  const double extent = std::max({high[0] - low[0], high[1] - low[1], high[2] - low[2]});

  std::vector<std::pair<std::uint64_t, int>> keys(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
  {
    keys[i].second = static_cast<int>(i);
    for (int d = 0; d < 3 && extent > 0; ++d)
    {
      const double position = (points[i][d] - low[d]) / extent * ((1 << bits_per_axis) - 1);
      keys[i].first |= spread(static_cast<std::uint64_t>(position)) << d;
    }
  }
  boost::sort::spreadsort::integer_sort(
      keys.begin(), keys.end(),
      [](const auto &k, const unsigned shift) { return k.first >> shift; }, std::less());

  std::vector<int> order(points.size());
  std::transform(keys.begin(), keys.end(), order.begin(), [](const auto &k) { return k.second; });
  return order;
}
} // namespace bmz

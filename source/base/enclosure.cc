#include <bmz/base/enclosure.h>
#include <bmz/base/range.h>
#include <bmz/base/round_off.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A plane jump sets the centre's value apart from the mean of a cube's corners by an eighth of its
/// height or more.
constexpr double suspicious_bend = 0.1;
constexpr std::size_t most_corners = 8;

Enclosure from_samples(const Field &field, const Samples &corners)
{
  const std::size_t n = field.varies_in_space ? corners.size : 0;
  std::array<Point, most_corners + 1> points{};
  std::array<std::uint32_t, most_corners + 1> origins{};
  std::array<double, most_corners + 1> values{};
  std::copy_n(corners.points, n, points.begin());
  for (std::size_t i = 0; i < corners.size; ++i)
    points[n] = sum(points[n], scaled(difference(corners.points[i], corners.points[0]),
                                      1.0 / double(corners.size)));
  points[n] = sum(points[n], corners.points[0]);
  origins.fill(corners.origins != nullptr ? corners.origins[0] : 0);
  field.evaluate(
      {n + 1, points.data(), corners.origins != nullptr ? origins.data() : nullptr, corners.time},
      values.data());

  Range range;
  double bend = 0;
  for (std::size_t i = 0; i <= n; ++i)
  {
    range.include(values[i]);
    bend += (values[i] - values[n]) / double(corners.size);
  }
  Enclosure result{range.low, range.high, std::abs(bend)};
  if (result.bend > suspicious_bend * result.width() + round_off::sums * std::abs(values[n]))
  {
    result.error = jump_error * result.width();
    result.gentle = false;
  }
  return result;
}
} // namespace

Enclosure enclose(const Field &field, const Samples &corners)
{
  if (field.constant)
    return {*field.constant, *field.constant};
  return field.enclose ? field.enclose(corners) : from_samples(field, corners);
}
} // namespace bmz

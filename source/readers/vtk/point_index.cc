#include "point_index.h"

#include <boost/sort/spreadsort/float_sort.hpp>

#include <algorithm>
#include <numeric>

namespace bmz::vtk
{
namespace
{
/// Shorter than 1, so keys are no farther apart than their points.
constexpr Point direction = {0.7548776662466927, 0.5698402909980532, 0.3183098861837907};
} // namespace

PointIndex::PointIndex(const std::vector<Point> &points, const std::vector<double> &reach)
    : points(points), reach(reach)
{
  sorted.reserve(points.size());
  for (std::size_t p = 0; p < points.size(); ++p)
    if (reach[p] >= 0)
      sorted.emplace_back(dot(points[p], direction), static_cast<int>(p));
  namespace spreadsort = boost::sort::spreadsort;
  spreadsort::float_sort(
      sorted.begin(), sorted.end(),
      [](const std::pair<double, int> &entry, const unsigned shift)
      { return spreadsort::float_mem_cast<double, std::int64_t>(entry.first) >> shift; },
      [](const auto &a, const auto &b) { return a.first < b.first; });
}

std::vector<int> PointIndex::representatives() const
{
  std::vector<int> result(points.size());
  std::iota(result.begin(), result.end(), 0);
  // Saves a look at each point's reach, which lies anywhere in the memory.
  const double widest = *std::max_element(reach.begin(), reach.end());
  for (auto first = sorted.begin(); first != sorted.end(); ++first)
  {
    const int p = first->second;
    for (auto other = first + 1; other != sorted.end() && other->first - first->first <= widest &&
                                 other->first - first->first <= reach[p] && result[p] == p;
         ++other)
      if (const int q = other->second; result[q] == q && length(difference(points[p], points[q])) <=
                                                             std::min(reach[p], reach[q]))
        result[q] = p;
  }
  return result;
}

std::optional<int> PointIndex::nearest(const Point &p, double distance) const
{
  const double key = dot(p, direction);
  std::optional<int> best;
  for (auto entry = std::partition_point(sorted.begin(), sorted.end(),
                                         [&](const auto &e) { return e.first < key - distance; });
       entry != sorted.end() && entry->first <= key + distance; ++entry)
    if (const double gap = length(difference(points[entry->second], p)); gap <= distance)
    {
      best = entry->second;
      distance = gap;
    }
  return best;
}
} // namespace bmz::vtk

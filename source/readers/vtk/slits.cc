#include "slits.h"

#include <boost/pending/disjoint_sets.hpp>

#include <algorithm>
#include <map>
#include <set>

namespace bmz::vtk
{
namespace
{
/// Fractures may well cut a mesh into this many equal blocks.
constexpr std::size_t most_equal_blocks = 4;

/// For each block of cells that share points, its number of polygons.
std::vector<std::size_t> block_sizes(const ForEachList &for_each_list, const std::size_t n_points)
{
  boost::disjoint_sets_with_storage<> blocks(n_points);
  std::vector<int> firsts;
  for_each_list(
      [&](const Lists &polygons)
      {
        for (std::size_t k = 0; k < polygons.size(); ++k)
          for (const int p : polygons[k])
            blocks.union_set(polygons[k][0], p);
        for (std::size_t k = 0; k < polygons.size(); ++k)
          if (polygons[k].size() > 0)
            firsts.push_back(polygons[k][0]);
      });
  std::vector<std::size_t> sizes(n_points, 0);
  for (const int p : firsts)
    ++sizes[blocks.find_set(p)];
  sizes.erase(std::remove(sizes.begin(), sizes.end(), 0), sizes.end());
  return sizes;
}

std::vector<int> distinct_points(std::vector<int> points)
{
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}
} // namespace

void keep_slits(const ForEachList &for_each_list, std::vector<int> &representatives,
                Footprint &footprint)
{
  std::vector<bool> is_doubled(representatives.size(), false);
  for (std::size_t p = 0; p < representatives.size(); ++p)
    if (representatives[p] != static_cast<int>(p))
      is_doubled[p] = is_doubled[representatives[p]] = true;
  if (std::find(is_doubled.begin(), is_doubled.end(), true) == is_doubled.end())
    return;
  const std::vector<std::size_t> sizes = block_sizes(for_each_list, representatives.size());
  if (sizes.size() >= footprint.cells.size() ||
      (sizes.size() > most_equal_blocks &&
       std::equal(sizes.begin() + 1, sizes.end(), sizes.begin())))
    return;

  std::map<std::vector<int>, std::vector<std::vector<int>>> by_place;
  const auto add_side = [&](std::vector<int> side)
  {
    if (std::none_of(side.begin(), side.end(), [&](const int p) { return is_doubled[p]; }))
      return;
    std::vector<int> place = side;
    for (int &p : place)
      p = representatives[p];
    if (place = distinct_points(std::move(place)); place.size() == side.size())
      by_place[place].push_back(std::move(side));
  };
  for_each_list(
      [&](const Lists &polygons)
      {
        for (std::size_t c = 0; c < polygons.size(); ++c)
          if (const Lists::List polygon = polygons[c]; footprint.is_solid)
            add_side({polygon.begin(), polygon.end()});
          else
            for (std::size_t k = 0; k < polygon.size(); ++k)
              add_side({polygon[k], polygon[(k + 1) % polygon.size()]});
      });
  for (const auto &[place, sides] : by_place)
    if (sides.size() == 2 && distinct_points(sides[0]) != distinct_points(sides[1]))
      footprint.slits.insert(footprint.slits.end(), sides.begin(), sides.end());
  for (const std::vector<int> &side : footprint.slits)
    for (const int p : side)
      representatives[p] = p;
}
} // namespace bmz::vtk

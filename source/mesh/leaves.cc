#include <bmz/mesh/leaves.h>

#include <algorithm>

namespace bmz
{
Leaves::Leaves(const int dim, Depths depths) : dim(dim), all_depths(std::move(depths)), starts{0}
{
  starts.reserve(size() + 1);
  for (const int depth : all_depths)
  {
    starts.push_back(starts.back() + span(depth));
    most_depth = std::max(most_depth, depth);
  }
}

std::uint32_t Leaves::at(const Place place) const
{
  return std::upper_bound(starts.begin(), starts.end(), place) - starts.begin() - 1;
}

int Leaves::child_number(const std::uint32_t id) const
{
  return static_cast<int>(starts[id] / span(all_depths[id]) % n_children());
}

bool Leaves::begins_family(const std::uint32_t id) const
{
  const int depth = all_depths[id];
  return depth > 0 && child_number(id) == 0 &&
         starts[id + n_children()] == starts[id] + span(depth - 1);
}

std::pair<std::uint32_t, std::uint32_t> Leaves::overlap(const std::uint32_t id,
                                                        const Leaves &other) const
{
  return {other.at(starts[id]), other.at(starts[id + 1] - 1) + 1};
}

Leaves Leaves::changed(const Depths &wanted) const
{
  Depths depths;
  for (std::uint32_t id = 0; id < size(); ++id)
    if (wanted[id] > all_depths[id])
      depths.insert(depths.end(), n_children(), wanted[id]);
    else if (wanted[id] == all_depths[id] || child_number(id) == 0)
      depths.push_back(wanted[id]);
  return {dim, std::move(depths)};
}

std::uint64_t Leaves::size_after(const Depths &wanted) const
{
  std::uint64_t n_split = 0;
  std::uint64_t n_merged = 0;
  for (std::size_t id = 0; id < size(); ++id)
  {
    n_split += wanted[id] > all_depths[id] ? 1 : 0;
    n_merged += wanted[id] < all_depths[id] ? 1 : 0;
  }
  return size() + n_split * (n_children() - 1) - n_merged + n_merged / n_children();
}
} // namespace bmz

#pragma once

#include <cstdint>
#include <utility>
#include <vector>

namespace bmz
{
/// The cells of an adapted mesh, as leaves of the trees that grow on the cells of the starting
/// mesh. A leaf's index is its cell's id. Every rank holds them all, in nine bytes each.
///
/// The leaves divide a line of *places*. Cell n of the starting mesh has the 2³² places from
/// n 2³² on, and the children of any cell share its places in their order.
class Leaves
{
public:
  using Place = std::uint64_t;
  /// How often each leaf's cell of the starting mesh has been halved.
  using Depths = std::vector<std::uint8_t>;

  Leaves(int dim, Depths depths);

  std::size_t size() const { return all_depths.size(); }
  const Depths &depths() const { return all_depths; }
  int deepest() const { return most_depth; }
  int n_children() const { return 1 << dim; }

  /// The first place of a cell of the starting mesh, and how many a cell of some depth has.
  static Place place_of_root(const std::uint64_t id) { return id << root_bits; }
  Place span(const int depth) const { return Place{1} << (root_bits - dim * depth); }
  /// The leaf that holds a @p place.
  std::uint32_t at(Place place) const;

  /// The number of leaf @p id among its parent's children.
  int child_number(std::uint32_t id) const;
  /// Whether it is the first of its parent's children, and all of those are leaves.
  bool begins_family(std::uint32_t id) const;
  /// The leaves of @p other that overlap it, from the first up to the second.
  std::pair<std::uint32_t, std::uint32_t> overlap(std::uint32_t id, const Leaves &other) const;

  /// The leaves after each has gone to its @p wanted depth, which is at most one away. A family
  /// must rise together.
  Leaves changed(const Depths &wanted) const;
  /// The size of those.
  std::uint64_t size_after(const Depths &wanted) const;

private:
  static constexpr int root_bits = 32;

  int dim;
  Depths all_depths;
  int most_depth = 0;
  /// The first place of each leaf, and the end of the last.
  std::vector<Place> starts;
};
} // namespace bmz

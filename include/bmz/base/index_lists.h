#pragma once

#include <cstddef>
#include <initializer_list>
#include <vector>

namespace bmz
{
/// Lists of indices in one array: list k lies from starts[k] up to starts[k + 1].
struct IndexLists
{
  struct List
  {
    const int *first, *last;

    const int *begin() const { return first; }
    const int *end() const { return last; }
    int size() const { return static_cast<int>(last - first); }
    int operator[](const int k) const { return first[k]; }
  };

  std::vector<int> starts{0}, items;

  int size() const { return static_cast<int>(starts.size()) - 1; }
  List operator[](const int k) const
  {
    return {items.data() + starts[k], items.data() + starts[k + 1]};
  }

  /// Ends the list that the last items belong to.
  void close() { starts.push_back(static_cast<int>(items.size())); }
  template <typename Indices = std::initializer_list<int>>
  void add(const Indices &list)
  {
    items.insert(items.end(), list.begin(), list.end());
    close();
  }
};

/// Sorts the pairs that @p for_pairs(visit) passes to visit(list, item) into @p n lists. It is
/// called twice.
template <typename ForPairs>
IndexLists group_pairs(const int n, const ForPairs &for_pairs)
{
  IndexLists lists;
  lists.starts.assign(n + 2, 0);
  for_pairs([&](const int list, int /*item*/) { ++lists.starts[list + 2]; });
  for (int k = 2; k < n + 2; ++k)
    lists.starts[k] += lists.starts[k - 1];
  lists.items.resize(lists.starts.back());
  for_pairs([&](const int list, const int item) { lists.items[lists.starts[list + 1]++] = item; });
  lists.starts.pop_back();
  return lists;
}
} // namespace bmz

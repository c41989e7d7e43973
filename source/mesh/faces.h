#pragma once

#include <bmz/mesh/coarse_mesh.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
/// The vertices of a cell's side in rising order, and then -1. Both its cells give the same.
using FaceKey = std::array<int, most_side_vertices>;

/// The first @p n of the @p vertices in rising order, and then -1.
template <std::size_t size>
std::array<int, size> sorted_key(std::array<int, size> vertices, const std::size_t n)
{
  for (std::size_t k = n; k < size; ++k)
    vertices[k] = -1;
  for (std::size_t k = 1; k < std::min(n, size); ++k)
    for (std::size_t j = k; j > 0 && vertices[j] < vertices[j - 1]; --j)
      std::swap(vertices[j], vertices[j - 1]);
  return vertices;
}

/// Takes the @p vertices of a cell.
inline FaceKey face_key(const ReferenceCell &cell, const int *const vertices, const int side)
{
  FaceKey key{};
  const std::vector<int> &corners = cell.sides[side];
  std::transform(corners.begin(), corners.end(), key.begin(), [&](int v) { return vertices[v]; });
  return sorted_key(key, corners.size());
}

inline FaceKey face_key(const CoarseMesh &mesh, const int cell, const int side)
{
  return face_key(reference_cell(mesh.cells[cell].shape), mesh.cells[cell].vertices.data(), side);
}

/// Calls @p visit with each list of the items, numbered from 0, that have equal keys. An item's
/// @p key_of is an array that begins with a vertex, or with -1 if the item is to be left out.
///
/// The keys of a large mesh would take more memory than its cells. So only the items are stored,
/// by their first vertex.
template <typename KeyOf, typename Visit>
void for_each_group(const std::size_t n_items, const std::size_t n_vertices, const KeyOf &key_of,
                    const Visit &visit)
{
  std::vector<std::size_t> ends(n_vertices + 1, 0);
  for (std::uint32_t item = 0; item < n_items; ++item)
    if (const int vertex = key_of(item)[0]; vertex >= 0)
      ++ends[vertex + 1];
  std::partial_sum(ends.begin(), ends.end(), ends.begin());
  std::vector<std::uint32_t> items(ends.back());
  for (std::uint32_t item = 0; item < n_items; ++item)
    if (const int vertex = key_of(item)[0]; vertex >= 0)
      items[ends[vertex]++] = item;

  std::vector<std::pair<decltype(key_of(0)), std::uint32_t>> around;
  std::vector<std::uint32_t> group;
  for (std::size_t vertex = 0, next = 0; vertex < n_vertices; ++vertex)
  {
    for (around.clear(); next < ends[vertex]; ++next)
      around.emplace_back(key_of(items[next]), items[next]);
    std::sort(around.begin(), around.end());
    for (std::size_t k = 0; k < around.size(); ++k)
    {
      group.push_back(around[k].second);
      if (k + 1 < around.size() && around[k + 1].first == around[k].first)
        continue;
      visit(group);
      group.clear();
    }
  }
}
} // namespace bmz

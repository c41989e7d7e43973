#pragma once

#include <bmz/mesh/polygon.h>

#include <cstdint>
#include <vector>

namespace bmz
{
/// An edge that belongs to one cell only, which lies to its left.
struct OutlineEdge
{
  Point from{};
  Point to{};
  Point cell_center{};
  std::uint64_t cell_number = 0;
  /// Whether the edge lies in a part, so that it is meant to be a boundary.
  bool tagged = false;
};

/// Throws InputError, naming the mesh @p name, if there is a cell just outside one of the @p edges:
/// cells overlap there, or touch without being joined. Two tagged edges may touch, as in a slit.
void check_outline(const std::vector<OutlineEdge> &edges, const std::string &name);
} // namespace bmz

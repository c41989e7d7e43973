#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Some cells of a mesh, by rising id, with what it takes to refine them.
struct CellList
{
  static constexpr int inside = -1;

  struct Item
  {
    Cell cell;
    std::array<int, most_vertices> vertices{};
    /// For each side, the face of CoarseMesh::boundary that holds it, or `inside`.
    std::array<int, most_sides> faces{};
  };
  std::vector<Item> items;
  std::vector<Point> points;
};

/// Cuts each cell into 2^dim, which are numbered as in deal.II but for a tetrahedron's. The result
/// for a cell does not depend on the rest of the list, nor on how the points are numbered.
///
/// @p circles has, for each coarse face, the circle that it follows or null.
CellList halve(CellList parents, const std::vector<const Circle *> &circles);
} // namespace bmz

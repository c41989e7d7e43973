#include <bmz/bubbles/submesh.h>

#include "submesh_tables.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
Submesh::Submesh(const Element &element, const int factor)
    : element(element), factor(factor), n_kinds(element.cell.n_kinds()),
      subcells(subdivide(element.cell, factor))
{
  lattice.assign(n_kinds * static_cast<std::size_t>(std::pow(factor, element.dim)), -1);
  for (int s = 0; s < n_subcells(); ++s)
  {
    const auto &[kind, offset] = subcells[s];
    const Point corner = difference(offset, element.cell.unit_tiles[kind].offset);
    const double box = corner[0] + factor * (corner[1] + factor * corner[2]);
    lattice[n_kinds * static_cast<int>(box) + kind] = s;
  }
  const std::vector<Point> boundary_nodes = number_unknowns(*this);
  factorize_symbolically(*this);
  describe_traces(*this, boundary_nodes);
  find_patches(*this, boundary_nodes);
}

std::pair<int, Point> Submesh::locate(const Point &p) const
{
  std::array<int, 3> box{};
  for (int d = 0; d < element.dim; ++d)
    box[d] = std::clamp(static_cast<int>(p[d] * factor), 0, factor - 1);
  const auto first_in_box = [&]
  { return n_kinds * (box[0] + factor * (box[1] + factor * box[2])); };
  // A point on a slanted side may have fallen into a box beyond it.
  for (int d = element.dim - 1; d >= 0; --d)
    while (lattice[first_in_box()] < 0 && box[d] > 0)
      --box[d];

  const auto within = [&](const int s)
  { return scaled(difference(scaled(p, factor), subcells[s].offset), subcells[s].sign()); };
  int subcell = lattice[first_in_box()];
  for (int kind = 1; kind < n_kinds; ++kind)
    if (const int other = lattice[first_in_box() + kind];
        other >= 0 &&
        element.cell.clearance(within(other)) > element.cell.clearance(within(subcell)))
      subcell = other;
  // Snapping keeps round-off on the boundary from growing with each level.
  return {subcell, snapped(element.cell, within(subcell), 0)};
}
} // namespace bmz

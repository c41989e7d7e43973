#include <bmz/bubbles/submesh.h>

#include "submesh_tables.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
Submesh::Submesh(const Element &element, const int factor)
    : element(element), factor(factor), n_kinds(element.cell.simplex ? 2 : 1),
      subcells(subdivide(element.cell, factor))
{
  lattice.assign(n_kinds * static_cast<std::size_t>(std::pow(factor, element.dim)), -1);
  for (int s = 0; s < n_subcells(); ++s)
  {
    const auto &[kind, offset] = subcells[s];
    const double box = offset[0] - kind + factor * (offset[1] - kind + factor * offset[2]);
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
  if (element.cell.simplex)
    box[1] = std::min(box[1], factor - 1 - box[0]);
  const int first = n_kinds * (box[0] + factor * (box[1] + factor * box[2]));
  const bool reflected = element.cell.simplex && lattice[first + 1] >= 0 &&
                         (p[0] + p[1]) * factor > box[0] + box[1] + 1;
  const int subcell = lattice[first + (reflected ? 1 : 0)];

  // Clamping keeps round-off on the boundary from growing with each level.
  Point local{};
  for (int d = 0; d < element.dim; ++d)
    local[d] = std::clamp((reflected ? -1 : 1) * (p[d] * factor - subcells[subcell].offset[d]), 0.0,
                          element.cell.simplex && d == 1 ? 1 - local[0] : 1.0);
  return {subcell, local};
}
} // namespace bmz

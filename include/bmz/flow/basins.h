#pragma once

#include <bmz/flow/flow_mesh.h>

namespace bmz
{
/// The pieces of a FlowMesh that have no free side. What enters one must leave it, and its head is
/// known only up to a constant. Collective.
struct Basins
{
  explicit Basins(const FlowMesh &mesh);

  static constexpr int none = -1;
  /// The least id among the cells of each, in ascending order. It is the same on all ranks.
  std::vector<std::uint32_t> anchors;
  /// For each own cell, its index in those, or `none`.
  std::vector<int> of_cells;

  /// Whether an own cell has its basin's least id.
  bool is_anchor(const LocalMesh &mesh, const int cell) const
  {
    return of_cells[cell] != none && anchors[of_cells[cell]] == mesh.cells[cell].id;
  }

  /// For each basin, the sum of a @p term over its cells on all ranks.
  std::vector<double> sums(const FlowMesh &mesh, const std::function<double(int)> &term) const;
};
} // namespace bmz

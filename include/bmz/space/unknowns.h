#pragma once

#include <bmz/linear/partition.h>

#include <cstddef>
#include <vector>

namespace bmz
{
/// The global system's unknowns on a rank's own and ghost cells. The owner of an unknown sees every
/// cell around it.
struct Unknowns : Partition
{
  /// Local indices, `stride` per cell of the LocalMesh, and -1 behind the last that a cell uses:
  /// the vertices, then each side's bubbles, then each ridge's, in the order of reference_cell().
  /// Of a side's two bubbles, the k-th belongs to the side's k-th vertex.
  std::vector<int> of_cells;
  int stride = 0;

  const int *of(int cell) const { return &of_cells[std::size_t(cell) * stride]; }
};

/// The unknowns whose global indices are @p of_cells, of which the rank owns @p n_owned.
/// Collective.
Unknowns make_unknowns(std::vector<int> of_cells, int stride, int n_owned, MPI_Comm comm);

/// The global index of each local unknown, if the own ones get the local indices @p numbers among
/// @p n_owned. Collective.
std::vector<int> global_numbers(const Partition &partition, const int *numbers, int n_owned);

/// Gives each local unknown a new @p global index, of which the rank owns @p n_owned. Collective.
Unknowns renumbered(Unknowns unknowns, const std::vector<int> &global, int n_owned);
} // namespace bmz

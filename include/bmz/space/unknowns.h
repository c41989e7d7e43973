#pragma once

#include <cstddef>
#include <vector>

namespace bmz
{
/// The global system's unknowns that one rank sees. A local index counts the rank's own unknowns
/// first, and then all others on its own and ghost cells.
struct Unknowns
{
  int n_global = 0;
  /// The rank owns the global indices from first_owned to first_owned + n_owned.
  int first_owned = 0;
  int n_owned = 0;
  /// The global index and the owner of each local index from n_owned on.
  std::vector<int> ghosts;
  std::vector<int> ghost_owners;

  /// Local indices, `stride` per cell of the LocalMesh, of which a triangle uses the first ones:
  /// the vertices, then each side's bubbles, then each ridge's, in the order of reference_cell().
  /// Of a side's two bubbles, the k-th belongs to the side's k-th vertex.
  std::vector<int> of_cells;
  int stride = 0;

  int n_local() const { return n_owned + static_cast<int>(ghosts.size()); }
  const int *of(int cell) const { return &of_cells[std::size_t(cell) * stride]; }
};
} // namespace bmz

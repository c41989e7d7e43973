#pragma once

#include <bmz/linear/partition.h>

#include <array>
#include <cstddef>
#include <vector>

namespace bmz
{
/// An unknown that hangs on a coarser cell is a weighted sum of that cell's, its masters. Those do
/// not hang.
struct Constraint
{
  int index = 0;
  /// 0 for an unknown of a ghost cell whose masters lie out of sight.
  int size = 0;
  std::array<int, 4> masters{};
  std::array<double, 4> weights{};
};

/// The global system's unknowns on a rank's own and ghost cells. The owner of an unknown sees every
/// cell around it.
struct Unknowns : Partition
{
  /// Local indices, `stride` per cell of the LocalMesh, and -1 behind the last that a cell uses:
  /// the vertices, then each side's bubbles, then each ridge's, in the order of reference_cell().
  /// Of a side's two bubbles, the k-th belongs to the side's k-th vertex.
  std::vector<int> of_cells;
  int stride = 0;

  /// A hanging unknown has its entry in every vector, but no equation.
  std::vector<Constraint> constraints{};
  /// For each unknown, its place among the constraints or -1. Empty if none hangs.
  std::vector<int> constraint_numbers{};
  /// For each cell of another rank that reaches an own unknown and has hanging ones: the unknowns
  /// that it couples. The rank need not see that cell, or any other on these unknowns.
  std::vector<std::vector<int>> far_couplings{};
  /// Whether an unknown hangs on any rank.
  bool any_hang = false;

  const int *of(int cell) const { return &of_cells[std::size_t(cell) * stride]; }
  bool hangs(const int i) const { return any_hang && constraint_numbers[i] >= 0; }

  /// Calls @p visit(master, weight) for the masters of unknown @p i, or for itself if it has none.
  template <typename Visit>
  void for_masters(const int i, const Visit &visit) const
  {
    if (!hangs(i))
      return visit(i, 1.0);
    const Constraint &constraint = constraints[constraint_numbers[i]];
    for (int k = 0; k < constraint.size; ++k)
      visit(constraint.masters[k], constraint.weights[k]);
  }

  /// Passes the own cells' @p load on to the masters and to the owners. Collective.
  void collect(double *load) const;
  /// Gives the hanging unknowns their @p values. The other ghosts must be set. Collective.
  void distribute(double *values) const;
};

/// The unknowns whose global indices are @p of_cells, of which the rank owns @p n_owned.
/// Collective.
Unknowns make_unknowns(std::vector<int> of_cells, int stride, int n_owned, MPI_Comm comm);

/// Adds far @p couplings, whose indices are global. That may bring new ghosts. Collective.
Unknowns with_far_couplings(Unknowns unknowns, std::vector<std::vector<int>> couplings);

/// The global index of each local unknown, if the own ones get the local indices @p numbers among
/// @p n_owned. Collective.
std::vector<int> global_numbers(const Partition &partition, const int *numbers, int n_owned);

/// Gives each local unknown a new @p global index, of which the rank owns @p n_owned. Collective.
Unknowns renumbered(Unknowns unknowns, const std::vector<int> &global, int n_owned);
} // namespace bmz

#pragma once

#include <bmz/linear/sparse_matrix.h>

namespace bmz
{
/// What IncompleteLU is for single entries, for a matrix of dense blocks with 2 to 4 rows. Blocks
/// are kept or dropped as a whole, and the pivots are inverted exactly. So where the flow leads and
/// has no loops, the factors are the matrix's own blocks, and one sweep solves the system.
class BlockLU
{
public:
  /// Drops fill below @p tolerance. The rows of @p matrix must be of size 1.
  void factorize(const ScaledMatrix &matrix, double tolerance);

  /// As IncompleteLU::solve().
  void solve(const double *load, double *solution);

  std::size_t n_entries() const { return lower.values.size() + upper.values.size(); }

  /// The rows go by their positions in the sweep, and the columns by the blocks' own numbers. The
  /// values of a block go column by column.
  struct Triangle
  {
    LargeVector<std::size_t> starts;
    LargeVector<int> columns;
    LargeVector<float> values;
  };

private:
  template <int n>
  void eliminate(const ScaledMatrix &matrix, double tolerance);
  template <int n>
  void sweep(const double *load, double *x) const;

  const SparseMatrix *pattern = nullptr;
  /// The blocks from upstream to downstream.
  LargeVector<int> order;
  /// Without the diagonal. U has the identity there, and L the pivots.
  Triangle lower, upper;
  /// With their signs turned.
  LargeVector<float> inverse_pivots;
  Vector work;
};
} // namespace bmz

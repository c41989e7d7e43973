#pragma once

#include <bmz/linear/sparse_matrix.h>

namespace bmz
{
/// An incomplete LU factorisation of a rank's own and ghost rows, in downstream order. Over the
/// ranks this is a restricted additive Schwarz method.
///
/// Entries are dropped by size, not by level of fill. Where advection dominates, most of the
/// matrix's own entries are negligible, and which fill matters depends on the flow. The factors are
/// kept in single precision, since applying them is limited by the memory's bandwidth.
///
/// It is not one of Ifpack2's, for the gain that `scripts/benchmark components` shows.
class IncompleteLU
{
public:
  /// Drops entries below @p tolerance. The rows of @p matrix must be of size 1.
  void factorize(const ScaledMatrix &matrix, double tolerance);

  /// Computes the own entries of the approximate solution. @p load includes the ghosts, and may be
  /// the same array as @p solution.
  void solve(const double *load, double *solution);
  /// The two halves of solve(). Between them, @p x goes by the positions in the sweep.
  void solve_lower(const double *load, double *x) const;
  void solve_upper(double *x, double *solution) const;

  std::size_t n_entries() const { return lower.entries.size() + upper.entries.size(); }

  /// Rows and columns are positions in the sweep.
  struct Entry
  {
    int column;
    float value;
  };
  struct Row
  {
    const Entry *first, *last;

    const Entry *begin() const { return first; }
    const Entry *end() const { return last; }
  };
  /// Without the diagonal. U has ones there, and L the pivots.
  Row lower_row(const int i) const { return lower[i]; }
  Row upper_row(const int i) const { return upper[i]; }
  float inverse_pivot(const int i) const { return inverse_pivots[i]; }

private:
  struct Triangle
  {
    LargeVector<std::size_t> starts;
    LargeVector<Entry> entries;

    Row operator[](const int i) const
    {
      return {entries.data() + starts[i], entries.data() + starts[i + 1]};
    }
    /// Keeps the @p longest largest entries.
    void append(Row row, std::size_t longest);
  };

  const SparseMatrix *pattern = nullptr;
  Vector work;
  Triangle lower, upper;
  LargeVector<float> inverse_pivots;
};
} // namespace bmz

#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/base/sum_of.h>
#include <bmz/linear/partition.h>

#include <cmath>
#include <map>
#include <optional>
#include <vector>

namespace bmz
{
/// The order in which the flow passes the unknowns that a rank sees.
struct Sweep
{
  /// From upstream to downstream. The own unknowns come in ascending order.
  std::vector<int> order;
  /// Whether an unknown is a vertex value, and not a bubble's coefficient.
  std::vector<bool> is_vertex;
  /// Whether the sweep had to cut through any closed streamlines, and through many, on any rank.
  bool has_loops = false, circular = false;
  /// Where it is circular: unknowns without which the flow would be open.
  std::vector<int> cuts;
};

/// Compressed rows, in local indices and with the columns in any order. A rank holds its own rows
/// whole, and of its ghosts' rows the columns that it sees. Those are the preconditioner's overlap.
///
/// It is not Tpetra's matrix, for the gain that `scripts/benchmark components` shows.
struct SparseMatrix
{
  SparseMatrix(const Partition &partition, const Sweep &sweep) : partition(partition), sweep(sweep)
  {
  }

  const Partition &partition;
  const Sweep &sweep;
  /// If above 1, the matrix consists of dense blocks with so many rows, whose unknowns follow each
  /// other in the sweep too. `columns` then lists only the first of each block.
  int block_size = 1;
  LargeVector<int> starts, columns;
  /// Beside the columns, but after share_equal_rows().
  Vector values;

  /// After each rank has added up its own cells, sums the shared rows. The pattern must be the
  /// same in every call. Collective.
  void compress();

  /// Keeps the values of equal rows only once, if there are few kinds, as on a box with constant
  /// coefficients. That frees two thirds of the memory, and speeds up the products. It lasts until
  /// the values are assembled anew and compressed, or until separate_rows().
  void share_equal_rows();
  void separate_rows();

  std::size_t n_entries() const { return columns.size() * block_size * block_size; }
  int row_length(const int row) const { return starts[row + 1] - starts[row]; }
  /// The first column of each block that a @p row crosses.
  const int *block_columns(const int row) const
  {
    return columns.data() + (block_size == 1
                                 ? starts[row]
                                 : starts[row - row % block_size] / (block_size * block_size));
  }
  int column(const int row, const int k) const
  {
    return block_size == 1 ? columns[starts[row] + k]
                           : block_columns(row)[k / block_size] + k % block_size;
  }
  /// Calls @p visit(k, column) for each entry of a @p row.
  template <typename Visitor>
  void visit_columns(const int row, const Visitor &visit) const
  {
    const int *first = block_columns(row);
    const int length = row_length(row), n = block_size;
    for (int k = 0; n == 1 && k < length; ++k)
      visit(k, first[k]);
    for (int k = 0; n > 1 && k < length; k += n, ++first)
      for (int j = 0; j < n; ++j)
        visit(k + j, *first + j);
  }
  const double *row_values(const int row) const
  {
    return values.data() + (value_starts.empty() ? starts : value_starts)[row];
  }

  /// For a matrix without blocks.
  double plain_row_times(const int row, const double *x) const
  {
    return sum_of(0, row_length(row),
                  [x, a = row_values(row), j = columns.data() + starts[row]](const int k)
                  { return a[k] * x[j[k]]; });
  }
  double row_times(const int row, const double *x) const
  {
    if (block_size == 1)
      return plain_row_times(row, x);
    double total = 0;
    visit_columns(row,
                  [&, a = row_values(row)](const int k, const int j) { total += a[k] * x[j]; });
    return total;
  }

  double row_size(const int row) const
  {
    return sum_of(0, row_length(row),
                  [a = row_values(row)](const int k) { return std::abs(a[k]); });
  }

private:
  /// By rank, the positions of the entries that it owns, and of own entries that it sees.
  struct SharedEntries
  {
    std::map<unsigned, std::vector<int>> ghosts, own;
  };
  SharedEntries find_shared_entries() const;

  std::optional<SharedEntries> shared;
  LargeVector<int> value_starts;
};

/// The matrix that the solver sees: diag(scales) A, on the unknowns whose scale is
/// not zero. The others are held fixed. The scales cover the ghosts too.
struct ScaledMatrix
{
  const SparseMatrix &matrix;
  Vector scales;

  double row_times(const int row, const double *x) const
  {
    return scales[row] * matrix.row_times(row, x);
  }

  /// Sets the own entries of @p y.
  void multiply(const double *x, double *y) const;

  /// The entry number @p k of a @p row. A fixed unknown has the identity's row.
  double entry(const int row, const int k) const
  {
    const int column = matrix.column(row, k);
    if (scales[row] == 0 || scales[column] == 0)
      return column == row ? 1 : 0;
    return scales[row] * matrix.row_values(row)[k];
  }

  /// Calls @p visit(column, value) for each entry() of a row but the zeros of fixed unknowns.
  template <typename Visitor>
  void visit_row(const int row, const Visitor &visit) const
  {
    const double scale = scales[row];
    if (scale == 0)
      return visit(row, 1.0);
    const double *const values = matrix.row_values(row);
    matrix.visit_columns(row,
                         [&](const int k, const int column)
                         {
                           if (scales[column] != 0)
                             visit(column, scale * values[k]);
                         });
  }
};
} // namespace bmz

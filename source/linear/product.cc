#include "block_size.h"
#include "look_ahead.h"

#include <bmz/base/wide_vectors.h>
#include <bmz/linear/sparse_matrix.h>

#include <array>
#include <numeric>

namespace bmz
{
namespace
{
template <int n>
BMZ_WIDE_VECTORS void multiply_blocks(const ScaledMatrix &system, const double *x, double *y)
{
  const SparseMatrix &matrix = system.matrix;
  for (int row = 0; row < matrix.partition.n_owned; row += n)
  {
    const int *const columns = matrix.columns.data() + matrix.starts[row] / (n * n);
    const int length = matrix.row_length(row);
    const double *const values = matrix.row_values(row);
    std::array<std::array<double, n>, n> sums{};
    for (int k = 0; k < length; k += n)
    {
      look_ahead(values + k * n);
      look_ahead(values + k * n + n * n / 2);
      for (int i = 0; i < n; ++i)
        for (int j = 0; j < n; ++j)
          sums[i][j] += values[i * length + k + j] * x[columns[k / n] + j];
    }
    for (int i = 0; i < n; ++i)
      y[row + i] = system.scales[row + i] * std::accumulate(sums[i].begin(), sums[i].end(), 0.0);
  }
}
} // namespace

void ScaledMatrix::multiply(const double *x, double *y) const
{
  if (matrix.block_size > 1)
    return with_block_size(matrix.block_size,
                           [&](const auto size) { multiply_blocks<size>(*this, x, y); });
  for (int i = 0; i < matrix.partition.n_owned; ++i)
    y[i] = scales[i] * matrix.plain_row_times(i, x);
}
} // namespace bmz

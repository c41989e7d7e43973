#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace bmz
{
/// Inverts an @p n × @p n @p matrix in place, by Gauss–Jordan elimination with row pivoting. A
/// singular one leaves values that are not finite. The @p pivots are room to work in.
inline void invert(double *matrix, const int n, std::vector<int> &pivots)
{
  pivots.resize(n);
  for (int k = 0; k < n; ++k)
  {
    int &best = pivots[k] = k;
    for (int i = k + 1; i < n; ++i)
      best = std::abs(matrix[i * n + k]) > std::abs(matrix[best * n + k]) ? i : best;
    double *row = matrix + k * n;
    if (best != k)
      std::swap_ranges(row, row + n, matrix + best * n);
    const double inverse = 1 / row[k];
    row[k] = 1;
    for (int j = 0; j < n; ++j)
      row[j] *= inverse;
    for (int i = 0; i < n; ++i)
      if (const double factor = matrix[i * n + k]; i != k && factor != 0)
      {
        matrix[i * n + k] = 0;
        for (int j = 0; j < n; ++j)
          matrix[i * n + j] -= factor * row[j];
      }
  }
  for (int k = n; k-- > 0;)
    for (int i = 0; pivots[k] != k && i < n; ++i)
      std::swap(matrix[i * n + k], matrix[i * n + pivots[k]]);
}

/// A matrix by rows, whose starts are `stride` apart.
template <typename Number>
struct RowMajor
{
  Number *values;
  int stride;

  Number *operator[](const int row) const { return values + std::ptrdiff_t(row) * stride; }
};
using ConstRows = RowMajor<const double>;

/// C += factor A B, where A has @p rows and @p inner columns, and B so many @p columns.
inline void add_matrix_product(const double factor, const ConstRows a, const ConstRows b,
                               const RowMajor<double> c, const int rows, const int inner,
                               const int columns)
{
  for (int i = 0; i < rows; ++i)
    for (int k = 0; k < inner; ++k)
      if (const double weight = factor * a[i][k]; weight != 0)
      {
        const double *__restrict source = b[k];
        double *__restrict target = c[i];
        for (int j = 0; j < columns; ++j)
          target[j] += weight * source[j];
      }
}

/// y += factor A x
inline void add_vector_product(const double factor, const ConstRows a, const double *x, double *y,
                               const int rows, const int columns)
{
  for (int i = 0; i < rows; ++i)
  {
    double total = 0;
    for (int j = 0; j < columns; ++j)
      total += a[i][j] * x[j];
    y[i] += factor * total;
  }
}
} // namespace bmz

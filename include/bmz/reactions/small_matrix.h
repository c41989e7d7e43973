#pragma once

#include <cstddef>
#include <vector>

namespace bmz
{
/// Inverts small dense matrices, by Gauss–Jordan elimination with row pivoting.
class Inverter
{
public:
  /// Of size @p n × @p n, in place. A singular @p matrix leaves values that are not finite. Returns
  /// whether its determinant is negative.
  bool operator()(double *matrix, int n);

private:
  std::vector<int> pivots;
  std::vector<double> scales;
};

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

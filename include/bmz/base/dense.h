#pragma once

#include <array>

namespace bmz
{
/// Gauss–Jordan elimination on @p n rows of length @p width: replaces [A B] by [· A⁻¹B].
/// There is no pivoting, so that several matrices can share the lanes of a vector register. It
/// suits matrices whose symmetric part is definite, as all of ours are.
template <typename Number>
void solve_in_place(Number *rows, const int n, const int width)
{
  for (int k = 0; k < n; ++k)
  {
    Number *pivot = rows + k * width;
    const Number inverse = 1.0 / pivot[k];
    for (int j = k + 1; j < width; ++j)
      pivot[j] *= inverse;
    for (int i = k + 1; i < n; ++i)
    {
      Number *row = rows + i * width;
      const Number factor = row[k];
      for (int j = k + 1; j < width; ++j)
        row[j] -= factor * pivot[j];
    }
  }
  for (int k = n - 1; k > 0; --k)
    for (int i = 0; i < k; ++i)
      for (int j = n; j < width; ++j)
        rows[i * width + j] -= rows[i * width + k] * rows[k * width + j];
}

/// Static condensation of the last @p n_inner unknowns of an @p n × @p n matrix, in place:
///
///     [A B]      [A − B D⁻¹ C   B D⁻¹]
///     [C D]  →   [   −D⁻¹ C      D⁻¹ ]
///
/// With the right-hand side (f, g), the outer unknowns x have the load f − B D⁻¹ g, and the last
/// rows times (x, g) are the inner ones.
template <typename Number>
void condense(Number *matrix, const int n, const int n_inner)
{
  for (int k = n - n_inner; k < n; ++k)
  {
    Number *pivot = matrix + k * n;
    const Number inverse = 1.0 / pivot[k];
    for (int j = 0; j < n; ++j)
      pivot[j] *= -inverse;
    for (int i = 0; i < n; ++i)
      if (i != k)
      {
        Number *row = matrix + i * n;
        const Number factor = row[k];
        for (int j = 0; j < n; ++j)
          row[j] += factor * pivot[j];
        row[k] = factor * inverse;
      }
    pivot[k] = inverse;
  }
}

/// y += A x, for a matrix that is stored by columns.
template <int rows>
void add_product(const double *matrix, const double *x, const int columns, double *y)
{
  std::array<double, rows> sums{};
  for (int j = 0; j < columns; ++j)
    for (int i = 0; i < rows; ++i)
      sums[i] += matrix[j * rows + i] * x[j];
  for (int i = 0; i < rows; ++i)
    y[i] += sums[i];
}

/// The commonest sizes get code that keeps the sums in registers.
inline void add_product(const double *matrix, const int rows, const double *x, const int columns,
                        double *y)
{
  switch (rows)
  {
  case 2:
    return add_product<2>(matrix, x, columns, y);
  case 4:
    return add_product<4>(matrix, x, columns, y);
  case 12:
    return add_product<12>(matrix, x, columns, y);
  default:
    for (int j = 0; j < columns; ++j)
      for (int i = 0; i < rows; ++i)
        y[i] += matrix[j * rows + i] * x[j];
  }
}
} // namespace bmz

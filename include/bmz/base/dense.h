#pragma once

#include <algorithm>
#include <array>

namespace bmz
{
/// The second half of solve_in_place().
template <typename Number>
void substitute_backward(Number *rows, const int n, const int width)
{
  for (int k = n - 1; k > 0; --k)
    for (int i = 0; i < k; ++i)
      for (int j = n; j < width; ++j)
        rows[i * width + j] -= rows[i * width + k] * rows[k * width + j];
}

/// The first half, among the rows from @p first up to @p last.
template <typename Number>
void eliminate_forward(Number *rows, const int first, const int last, const int width)
{
  for (int k = first; k < last; ++k)
  {
    Number *pivot = rows + k * width;
    const Number inverse = 1.0 / pivot[k];
    for (int j = k + 1; j < width; ++j)
      pivot[j] *= inverse;
    for (int i = k + 1; i < last; ++i)
    {
      Number *row = rows + i * width;
      const Number factor = row[k];
      for (int j = k + 1; j < width; ++j)
        row[j] -= factor * pivot[j];
    }
  }
}

/// Gauss–Jordan elimination on @p n rows of length @p width: replaces [A B] by [· A⁻¹B].
/// There is no pivoting, so that several matrices can share the lanes of a vector register. It
/// suits matrices whose symmetric part is definite, as all of ours are.
template <typename Number>
void solve_in_place(Number *rows, const int n, const int width)
{
  eliminate_forward(rows, 0, n, width);
  substitute_backward(rows, n, width);
}

/// Eliminates the @p size pivots from @p first on from @p n_rows later @p rows, with all factors in
/// registers.
template <int size, int n_rows, typename Number>
void subtract_pivots(const Number *pivots, const int first, const int width, Number *rows)
{
  std::array<std::array<Number, size>, n_rows> factors{};
  for (int r = 0; r < n_rows; ++r)
    for (int k = 0; k < size; ++k)
    {
      factors[r][k] = rows[r * width + first + k];
      for (int m = 0; m < k; ++m)
        factors[r][k] -= factors[r][m] * pivots[m * width + first + k];
    }
  for (int j = first + size; j < width; ++j)
  {
    std::array<Number, size> column{};
    for (int k = 0; k < size; ++k)
      column[k] = pivots[k * width + j];
    for (int r = 0; r < n_rows; ++r)
    {
      Number sum = rows[r * width + j];
      for (int k = 0; k < size; ++k)
        sum -= factors[r][k] * column[k];
      rows[r * width + j] = sum;
    }
  }
}

/// solve_in_place() for dozens of rows, which it passes a quarter as often.
template <typename Number>
void solve_in_blocks(Number *rows, const int n, const int width)
{
  constexpr int size = 4;
  for (int first = 0; first < n; first += size)
  {
    eliminate_forward(rows, first, std::min(first + size, n), width);
    int i = first + size;
    for (; i + size <= n; i += size)
      subtract_pivots<size, size>(rows + first * width, first, width, rows + i * width);
    for (; i < n; ++i)
      subtract_pivots<size, 1>(rows + first * width, first, width, rows + i * width);
  }
  substitute_backward(rows, n, width);
}

/// Static condensation of the last @p n_inner unknowns of an @p n × @p n matrix, in place:
///
///     [A B]      [A − B D⁻¹ C   B D⁻¹]
///     [C D]  →   [   −D⁻¹ C      D⁻¹ ]
///
/// With the right-hand side (f, g), the skeleton unknowns x have the load f − B D⁻¹ g, and the last
/// rows times (x, g) are the interior ones.
template <typename Number>
void condense(Number *matrix, const int n, const int n_interior)
{
  for (int k = n - n_interior; k < n; ++k)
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

#include <bmz/reactions/small_matrix.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
bool Inverter::operator()(double *matrix, const int n)
{
  bool is_negative = false;
  pivots.resize(n);
  // The species' units must not choose the pivots.
  scales.resize(n);
  for (int i = 0; i < n; ++i)
  {
    double *row = matrix + i * n, size = 0;
    for (int j = 0; j < n; ++j)
      size += std::abs(row[j]);
    scales[i] = 1 / size;
    for (int j = 0; j < n; ++j)
      row[j] *= scales[i];
  }
  for (int k = 0; k < n; ++k)
  {
    int &best = pivots[k] = k;
    for (int i = k + 1; i < n; ++i)
      best = std::abs(matrix[i * n + k]) > std::abs(matrix[best * n + k]) ? i : best;
    double *row = matrix + k * n;
    if (best != k)
      std::swap_ranges(row, row + n, matrix + best * n);
    const double inverse = 1 / row[k];
    is_negative = is_negative != ((best != k) != (inverse < 0));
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
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
      matrix[i * n + j] *= scales[j];
  return is_negative;
}
} // namespace bmz

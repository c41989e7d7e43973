#pragma once

#include <cmath>
#include <vector>

namespace bmz::testing
{
/// A dense square matrix.
struct Matrix
{
  explicit Matrix(const int n) : n(n), entries(std::size_t(n) * n, 0.0) {}

  int n;
  std::vector<double> entries;

  double &operator()(const int i, const int j) { return entries[std::size_t(i) * n + j]; }
  double operator()(const int i, const int j) const { return entries[std::size_t(i) * n + j]; }
};

/// Whether (A + Aᵀ)/2 is positive definite once its diagonal is raised by a @p fraction of itself,
/// by Cholesky's method.
inline bool is_definite(Matrix a, const double fraction = 0)
{
  for (int i = 0; i < a.n; ++i)
    for (int j = 0; j <= i; ++j)
    {
      double entry = i == j ? (1 + fraction) * a(i, i) : (a(i, j) + a(j, i)) / 2;
      // The tests are not optimized, and a call for each entry would take most of their time.
      const double *row = &a(i, 0), *other = &a(j, 0);
      for (int k = 0; k < j; ++k)
        entry -= row[k] * other[k];
      if (i == j && !(entry > 0))
        return false;
      a(i, j) = i == j ? std::sqrt(entry) : entry / a(j, j);
    }
  return true;
}

/// The matrices of M u' + A u = 0 for all free unknowns, with nothing condensed.
struct Matrices
{
  Matrix form, mass;

  /// Whether no norm grows faster than exp(rate · t), but for a @p round_off in A's diagonal.
  bool grow_slower_than(const double rate, const double round_off = 0) const
  {
    Matrix shifted = form;
    for (std::size_t k = 0; k < shifted.entries.size(); ++k)
      shifted.entries[k] += rate * mass.entries[k];
    return is_definite(shifted, round_off);
  }
};
} // namespace bmz::testing

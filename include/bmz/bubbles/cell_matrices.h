#pragma once

#include <cstddef>

namespace bmz
{
/// Where a method writes one cell's integrals. Matrices have a row for each test function.
struct CellMatrices
{
  /// The steady equation's bilinear form.
  double *form = nullptr;
  /// The time derivative's matrix; not wanted if null.
  double *mass = nullptr;
  /// Takes the source at the points of the CellRule to the load.
  double *load = nullptr;
  /// Two rows, which take a function's coefficients to ∫ m u and to ∫ c u.
  double *integrals = nullptr;

  /// The numbers that a cell with @p n functions needs, and their division from @p storage on.
  static std::size_t size(int n, int n_points, bool with_mass)
  {
    return std::size_t(n) * (n + n_points + 2 + (with_mass ? n : 0));
  }
  CellMatrices(double *storage, const std::size_t n, const std::size_t n_points,
               const bool with_mass)
      : form(storage), mass(with_mass ? storage + n * (n + n_points + 2) : nullptr),
        load(storage + n * n), integrals(load + n * n_points)
  {
  }
};
} // namespace bmz

#pragma once

#include <bmz/base/point.h>
#include <bmz/base/range.h>

namespace bmz
{
/// A symmetric tensor. The rows and columns beyond the mesh's dimension are zero.
struct Tensor
{
  static constexpr int n_entries = 6;
  /// xx, xy, xz, yy, yz, zz
  std::array<double, n_entries> entries{};

  static constexpr int index(const int i, const int j)
  {
    return i > j ? index(j, i) : i * (5 - i) / 2 + j;
  }
  double operator()(const int i, const int j) const { return entries[index(i, j)]; }
  double &operator()(const int i, const int j) { return entries[index(i, j)]; }

  bool is_zero() const { return entries == std::array<double, n_entries>{}; }

  Point operator*(const Point &v) const
  {
    const auto &[xx, xy, xz, yy, yz, zz] = entries;
    return {dot({xx, xy, xz}, v), dot({xy, yy, yz}, v), dot({xz, yz, zz}, v)};
  }

  /// These add @p factor times another tensor, the identity, and v vᵀ.
  void add(double factor, const Tensor &other);
  void add_identity(double factor, int dim);
  void add_square(const double factor, const Point &v)
  {
    const Point w = scaled(v, factor);
    const std::array square = {w[0] * v[0], w[0] * v[1], w[0] * v[2],
                               w[1] * v[1], w[1] * v[2], w[2] * v[2]};
    for (int k = 0; k < n_entries; ++k)
      entries[k] += square[k];
  }
};

/// The least and the greatest one.
Range eigenvalues(Tensor tensor, int dim);

/// The vector that a regular @p tensor takes to @p image.
Point solve_for(Tensor tensor, const Point &image, int dim);

/// Whether no eigenvalue is below zero by more than round-off.
bool is_semidefinite(const Tensor &tensor, int dim);
} // namespace bmz

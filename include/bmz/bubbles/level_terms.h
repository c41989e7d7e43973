#pragma once

#include <bmz/bubbles/reference_coefficients.h>

#include <vector>

namespace bmz
{
/// A function's value, and its gradient in reference coordinates.
struct Jet
{
  double value = 0;
  Point gradient{};
};

/// The matrices of bubbles that do not depend on the coefficients. A level of them is a plain sum,
/// and costs no elimination. So the zoom can end on them.
struct LevelTerms
{
  using Matrix = std::vector<double>;

  /// All matrices are zero.
  explicit LevelTerms(const Element &element);

  /// A Level's matrices.
  std::vector<double> matrices(const ReferenceCoefficients &k, bool with_mass) const;

  const Element &element;
  /// The parts of the form that K_cd for c ≤ d, b_d and the reaction multiply.
  std::array<std::array<Matrix, 3>, 3> stiffness;
  std::array<Matrix, 3> advection;
  Matrix mass;
  /// As in LevelLayout.
  Matrix sides;
};

/// Adds @p factor times a @p matrix to the numbers from @p result on.
void add_multiple(double factor, const LevelTerms::Matrix &matrix, double *result);
} // namespace bmz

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

/// An Element's bubbles as polynomials of the least degree, which holds the quadratic functions.
/// They serve where diffusion leads, and cost no elimination. So the zoom can end on them.
class PolynomialBubbles
{
public:
  explicit PolynomialBubbles(const Element &element);

  /// Every local function at a point, the vertex functions included.
  std::vector<Jet> evaluate(const Point &p) const;

  /// A Level's matrices.
  std::vector<double> matrices(const ReferenceCoefficients &k, bool with_mass) const;

private:
  void normalize();
  void integrate();

  using Matrix = std::vector<double>;
  const Element &element;
  /// Each bubble in terms of the products of heights.
  Matrix basis;
  /// The parts of the form that K_cd for c ≤ d, b_d and the reaction multiply.
  std::array<std::array<Matrix, 3>, 3> stiffness;
  std::array<Matrix, 3> advection;
  Matrix mass;
  Matrix sides;
};

/// They live as long as the program.
const PolynomialBubbles &polynomial_bubbles(const Element &element);
} // namespace bmz

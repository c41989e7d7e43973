#pragma once

#include <bmz/bubbles/level_terms.h>

#include <vector>

namespace bmz
{
/// An Element's bubbles as polynomials of the least degree, which holds the quadratic functions.
/// They serve where diffusion leads.
class PolynomialBubbles
{
public:
  explicit PolynomialBubbles(const Element &element);

  /// Every local function at a point, the vertex functions included.
  std::vector<Jet> evaluate(const Point &p) const;

  /// A Level's matrices.
  std::vector<double> matrices(const ReferenceCoefficients &k, const bool with_mass) const
  {
    return terms.matrices(k, with_mass);
  }

private:
  void normalize();
  void integrate();

  using Matrix = LevelTerms::Matrix;
  const Element &element;
  /// Each bubble in terms of the products of heights.
  Matrix basis;
  LevelTerms terms;
};

/// They live as long as the program.
const PolynomialBubbles &polynomial_bubbles(const Element &element);
} // namespace bmz

#pragma once

#include <bmz/bubbles/level_terms.h>

namespace bmz
{
/// The bubbles with their layers shrunk to jumps, which is what the zoom tends to as ε → 0.
///
/// A function is then a pair: p inside the cell, and a trace λ on its sides. An element bubble has
/// p = φ_i and λ = 0, and a patch bubble has p = 0. With G w for the projection of the gradient,
/// jumps included, the form of w = (p, λ) and v = (q, μ) is
///
///     (K Gw, Gv) + ½ (b·Gw, q) − ½ (p, b·Gv) + (c p, q) + <τ (p − λ), q − μ>.
///
/// The last term is what the layers dissipate. This is hybridised upwind DG, so it is stable for
/// all coefficients. It is there for one bubble per side.
class Closure
{
public:
  explicit Closure(const Element &element);

  /// Every local function at a point. On a side, that is its trace.
  std::vector<Jet> evaluate(const Point &p) const;

  /// A Level's matrices.
  std::vector<double> matrices(const ReferenceCoefficients &k, bool with_mass) const;
  /// Those of a cell of the mesh, which also has a LevelLayout::unit_load. The bubbles can cancel a
  /// constant of the vertex functions, so a small weight on the sides' bubbles ties the vertex
  /// values to the solution.
  std::vector<double> cell_matrices(const ReferenceCoefficients &k, bool with_mass) const;

private:
  void add_unit_load(std::vector<double> &matrices) const;
  double trace(int function, int side, const Point &p) const;
  void integrate_sides();
  void integrate_cell();

  const Element &element;
  LevelTerms terms;
  /// For each side, the means of (p − λ)(q − μ).
  std::vector<LevelTerms::Matrix> jumps;
};

/// They live as long as the program.
const Closure &closure(Shape shape);
} // namespace bmz

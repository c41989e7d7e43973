#pragma once

#include <bmz/cell/quadrature.h>
#include <bmz/equation/form.h>

namespace bmz
{
/// The terms of the form for the methods without bubbles, by Gauss quadrature. The test function w
/// is v for Galerkin's method, and v + τ a·∇v for SUPG.
class VertexTerms
{
public:
  explicit VertexTerms(const FormCell &cell);

  int size() const { return n; }

  /// (weight u, w)
  void add_product(const AtPoints<> &weight, double *matrix) const;
  /// (D∇u, ∇v) − (div D·∇u, w − v). SUPG needs the second term to find linear solutions exactly.
  void add_diffusion(const AtPoints<Tensor> &diffusion, double *form) const;
  /// (a·∇u, w)
  void add_advection(const AtPoints<Point> &velocity, double *form) const;
  /// −(u, a·∇v) + (a·∇u + u div a, w − v)
  void add_conservative_advection(const AtPoints<Point> &velocity, double *form) const;
  /// (c u, w)
  void add_reaction(const AtPoints<> &reaction, double *form) const { add_product(reaction, form); }
  /// (weight f, w), as a matrix that acts on the values of f at the points.
  void add_source(const AtPoints<> &weight, double *load) const;
  /// ∫ weight u
  void add_integral(const AtPoints<> &weight, double *row) const;

private:
  double value(const int q, const int i) const { return rule.values[q * n + i]; }
  /// w_i at point q, times the volume that the point stands for.
  double test(const int q, const int i) const
  {
    return volumes[q] * (value(q, i) + streamline[q][i]);
  }

  const CellRule &rule;
  const Jacobian &center;
  int n;
  double divergence;
  AtPoints<> volumes{};
  /// ∇φ_i and τ a·∇φ_i at point q, at [q][i].
  AtPoints<std::array<Point, most_vertices>> gradients{};
  AtPoints<std::array<double, most_vertices>> streamline{};
};
} // namespace bmz

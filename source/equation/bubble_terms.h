#pragma once

#include "bubble_diffusion.h"

#include <bmz/cell/quadrature.h>
#include <bmz/equation/form.h>

#include <algorithm>

namespace bmz
{
/// The terms of the form for all of an Element's functions.
///
/// No quadrature rule could see a bubble's layers, and none is needed:
///  - An entry with a vertex function φ needs only the bubble's moments against polynomials, and
///    those are known. Write Π for the L2 projection onto the vertex functions: the element bubble
///    ψ_i has Πψ_i = φ_i, and a patch bubble has Πb = 0. These entries take the true coefficients
///    on the true cell, which makes the method consistent.
///  - An entry between two bubbles comes from the zoom, which knows the cell's mean coefficients.
///    Each term adds what the variation of its coefficient contributes.
template <typename Sizes>
class BubbleTerms
{
public:
  explicit BubbleTerms(const FormCell &cell)
      : cell(cell), e(cell.space.element), rule(cell_rule(e.shape)), map(cell.map),
        level(*cell.bubbles.level), on_sides(cell.coefficients.on_sides), scale(cell.bubbles.scale),
        layout(e, true)
  {
    for (int q = 0; q < nv; ++q)
      volumes[q] = map.jacobian(rule.points[q]).determinant;
  }

  int size() const { return n; }

  /// The entries between bubbles for the mean diffusion, velocity and reaction together.
  void add_zoomed(double *form) const
  {
    for (int i = 0; i < Sizes::n_bubbles; ++i)
      for (int j = 0; j < Sizes::n_bubbles; ++j)
        form[(nv + i) * n + nv + j] += scale * level.matrices[i * Sizes::n_bubbles + j];
  }

  /// (weight u, v)
  void add_product(const AtPoints<> &weight, double *matrix) const
  {
    add_product(weight, 0, matrix);
  }

  /// (D∇u, ∇v)
  void add_diffusion(const AtPoints<Tensor> &diffusion, double *form) const
  {
    BubbleDiffusion<Sizes>(cell).add(diffusion, form);
  }

  /// (a·∇u, v) − <a·n, u_B v_L + ½ u_B v_B>
  void add_advection(const AtPoints<Point> &velocity, double *form) const;

  /// The same with u and v swapped, and its sign turned. The zoom's contribution is skew-symmetric.
  void add_conservative_advection(const AtPoints<Point> &velocity, double *form) const
  {
    std::array<double, std::size_t{n} * n> advection{};
    add_advection(velocity, advection.data());
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
        form[i * n + j] -= advection[j * n + i];
  }

  /// (c u, v)
  void add_reaction(const AtPoints<> &reaction, double *form) const
  {
    if (reaction != AtPoints<>{})
      add_product(reaction, scale * level.key.coefficients.reaction, form);
  }

  /// (Π(weight f), v), as a matrix that acts on the values of f at the points.
  void add_source(const AtPoints<> &weight, double *load) const
  {
    for (int q = 0; q < nv; ++q)
      for (int i = 0; i < nv; ++i)
        for (const int f : {i, inner + i})
          load[f * nv + q] += rule.weight * value(q, i) * volumes[q] * weight[q];
  }

  /// ∫ weight Πu
  void add_integral(const AtPoints<> &weight, double *row) const
  {
    for (int q = 0; q < nv; ++q)
      for (int i = 0; i < nv; ++i)
        for (const int f : {i, inner + i})
          row[f] += rule.weight * value(q, i) * volumes[q] * weight[q];
  }

private:
  static constexpr int nv = Sizes::n_vertices;
  static constexpr int corners = Sizes::n_side_vertices;
  static constexpr int n = Sizes::n_functions;
  /// The index of the first element bubble.
  static constexpr int inner = Sizes::n_skeleton;
  using Values = std::array<double, nv>;
  using Vectors = std::array<Point, nv>;
  using Square = std::array<Values, nv>;

  double value(const int q, const int i) const { return rule.values[q * nv + i]; }
  double side_product(int q, int i, int j) const;
  Square transport(const Vectors &velocity) const;
  Square outflow(const SideVelocities &velocity) const;
  void add_varying_advection(const Vectors &variation, double *form) const;
  void add_product(const AtPoints<> &weight, double zoomed_weight, double *matrix) const;

  const FormCell &cell;
  const Element &e;
  const CellRule &rule;
  const CellMap &map;
  const Level &level;
  const SideVelocities *on_sides;
  double scale;
  LevelLayout layout;
  Values volumes; ///< The Jacobian's determinant at the points.
};

/// Splits u into Πu and the rest, and gives the rest the weight's mean w̄:
///
///     (w Πu, Πv) + w̄ (u − Πu, v − Πv).
///
/// For w > 0 both parts are positive. That matters because a sum of bubbles can come very close to
/// a vertex function, so their difference has a tiny norm. If the entries of the vertex functions
/// had the weight w and those of the bubbles w̄, the square of that norm could come out negative. A
/// negative w̄ is left out if the flow may converge, which makes up for it in Πu only. The bubbles'
/// entries hold the @p zoomed_weight already.
template <typename Sizes>
void BubbleTerms<Sizes>::add_product(const AtPoints<> &weight, const double zoomed_weight,
                                     double *matrix) const
{
  double mean = 0;
  Square weighted{};
  for (int q = 0; q < nv; ++q)
  {
    const double w = weight[q] * volumes[q];
    mean += w / nv;
    for (int i = 0; i < nv; ++i)
      for (int j = 0; j < nv; ++j)
        weighted[i][j] += rule.weight * w * value(q, i) * value(q, j);
  }
  if (on_sides != nullptr)
    mean = std::max(mean, 0.0);
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < nv; ++j)
    {
      matrix[i * n + j] += weighted[i][j];
      matrix[(inner + i) * n + j] += weighted[i][j];
      matrix[i * n + inner + j] += weighted[i][j];
      matrix[(inner + i) * n + inner + j] += weighted[i][j] - mean * e.mass[i * nv + j];
    }
  for (int i = 0; i < Sizes::n_bubbles; ++i)
    for (int j = 0; j < Sizes::n_bubbles; ++j)
      matrix[(nv + i) * n + nv + j] +=
          (mean - zoomed_weight) * level.matrices[layout.mass + i * Sizes::n_bubbles + j];
}

/// (b·∇φ_j, φ_i) on the reference cell, at [i][j].
template <typename Sizes>
auto BubbleTerms<Sizes>::transport(const Vectors &velocity) const -> Square
{
  Square result{};
  for (int q = 0; q < nv; ++q)
    for (int j = 0; j < nv; ++j)
    {
      const double along = rule.weight * dot(velocity[q], rule.gradients[q * nv + j]);
      for (int i = 0; i < nv; ++i)
        result[i][j] += value(q, i) * along;
    }
  return result;
}

/// What stands for φ_i φ_j at a side's point @p q. A triangle's three points would not integrate it
/// with a linear weight, as the energy estimate needs, so there it is projected first.
template <typename Sizes>
double BubbleTerms<Sizes>::side_product(const int q, const int i, const int j) const
{
  const double *values = &rule.side_values[q * corners];
  if constexpr (corners == 3)
    return i == j ? (8 * values[i] - 1) / 10 : (2 * (values[i] + values[j]) - 0.5) / 10;
  return values[i] * values[j];
}

/// <a·n φ_j, φ_i> over the cell's boundary.
template <typename Sizes>
auto BubbleTerms<Sizes>::outflow(const SideVelocities &velocity) const -> Square
{
  Square result{};
  for (int side = 0; side < Sizes::n_sides; ++side)
    for (int q = 0; q < corners; ++q)
    {
      const Point pulled = map.jacobian(rule.side_points[side][q]).pull_back(velocity[side][q]);
      const double flux = dot(pulled, e.cell.normals[side]) / corners;
      const int *vertices = e.cell.sides[side].data();
      for (int i = 0; i < corners; ++i)
        for (int j = 0; j < corners; ++j)
          result[vertices[i]][vertices[j]] += flux * side_product(q, i, j);
    }
  return result;
}

/// With p = Πu_B and q = Πv_B, and with the derivative moved off the bubbles and back, this is
///
///     (a·∇u_L, Πv) + (a·∇p, v_L) − <a·n p, v_L> + S(p, q) + a skew-symmetric form of u_B and v_B,
///
/// where S(p, q) = ½ (a·∇p, q) + ½ (p, a·∇q) − ½ <a·n p, q> stands for −½ (p div a, q). For v = u
/// the terms add up to S(Πu, Πu) + ½ <a·n u_L, u_L>, whose last part cancels between neighbours.
/// So the divergence and the quadrature's errors act on Πu alone, as add_product() requires.
///
/// A flow without divergence has S = 0, and Gauss's theorem spares it the integrals over the sides.
template <typename Sizes>
void BubbleTerms<Sizes>::add_advection(const AtPoints<Point> &velocity, double *form) const
{
  Vectors pulled; // The velocity on the reference cell.
  for (int q = 0; q < nv; ++q)
    pulled[q] = map.jacobian(rule.points[q]).pull_back(velocity[q]);
  const Square inside = transport(pulled);
  Square mixed; // The entries of v_L and p.
  if (on_sides != nullptr)
  {
    const Square around = outflow(*on_sides);
    for (int i = 0; i < nv; ++i)
      for (int j = 0; j < nv; ++j)
      {
        mixed[i][j] = inside[i][j] - around[i][j];
        form[(inner + i) * n + inner + j] += (mixed[i][j] + inside[j][i]) / 2;
      }
  }
  else
  {
    double divergence = 0; // As the points see it.
    for (int q = 0; q < nv; ++q)
      divergence += dot(rule.center_gradients[q], pulled[q]);
    for (int i = 0; i < nv; ++i)
      for (int j = 0; j < nv; ++j)
        mixed[i][j] = -inside[j][i] - divergence * e.mass[i * nv + j];
  }
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < nv; ++j)
    {
      form[i * n + j] += inside[i][j];
      form[(inner + i) * n + j] += inside[i][j];
      form[i * n + inner + j] += mixed[i][j];
    }

  for (Point &b : pulled)
    b = difference(b, scaled(level.key.coefficients.velocity, scale));
  add_varying_advection(pulled, form);
}

/// The zoom knows the mean velocity, perhaps rounded. The @p variation δ about that moves the
/// bubbles' projections, and a central flux couples those to the traces:
///
///     ½ (δ·∇Πu, Πv) + ½ <δ·n u, Πv>, less the same with u and v swapped.
template <typename Sizes>
void BubbleTerms<Sizes>::add_varying_advection(const Vectors &variation, double *form) const
{
  const Square varying = transport(variation);
  Vectors at_vertices{};
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < nv; ++j)
    {
      form[(inner + i) * n + inner + j] += (varying[i][j] - varying[j][i]) / 2;
      at_vertices[i] = sum(at_vertices[i], scaled(variation[j], rule.to_vertices[i * nv + j]));
    }

  const int m = Sizes::n_per_side;
  for (int side = 0; side < Sizes::n_sides; ++side)
    for (int l = 0; l < corners; ++l)
    {
      const int vertex = e.side_functions[side][l];
      const double flux = dot(at_vertices[vertex], e.cell.normals[side]) / 2;
      for (int k = corners; k < m; ++k)
      {
        const int bubble = e.side_functions[side][k];
        const double entry = flux * level.matrices[layout.sides + (side * m + k) * m + l];
        form[(inner + vertex) * n + bubble] += entry;
        form[bubble * n + inner + vertex] -= entry;
      }
    }
}
} // namespace bmz

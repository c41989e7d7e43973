#pragma once

// The diffusion term for all of an Element's functions, as a sum of squares.
//
// Let G w be the L2 projection of a function's reference gradient onto the vertex functions, which
// the bubbles' moments give. With K_q for the diffusion at Gauss point q, pulled back to the
// reference cell, and K for the mean diffusion on the mean parallelogram, the term is
//
//     Σ_q weight K_q Gu·Gv  +  [(K∇u_B, ∇v_B) − (K Gu_B, Gv_B)].
//
// The bracket is the energy of what the projection leaves of the bubbles' gradients. So both parts
// are semidefinite, whatever the cell and the tensor. The zoom knows (K∇u_B, ∇v_B), for a K that
// may have been raised, which only adds to the bracket. This file adds the rest.

#include <bmz/cell/quadrature.h>
#include <bmz/equation/form.h>
#include <bmz/equation/zoom_cell.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
template <typename Sizes>
class BubbleDiffusion
{
public:
  explicit BubbleDiffusion(const FormCell &cell)
      : e(cell.space.element), rule(cell_rule(e.shape)), map(cell.map), level(*cell.bubbles.level),
        inner_sides(cell.inner_sides), scale(cell.bubbles.scale)
  {
    for (int q = 0; q < nv; ++q)
      jacobians[q] = map.jacobian(rule.points[q]);
    project_gradients();
  }

  void add(AtPoints<Tensor> diffusion, double *form) const
  {
    if (Sizes::bubbles_per_edge == 2)
      raise_with_reaction(diffusion);
    add_gauss_sum(diffusion, form);
    if constexpr (Sizes::shape == Shape::hexahedron)
      add_mean_correction(diffusion, form);
  }

private:
  static constexpr int dim = Sizes::dim;
  static constexpr int nv = Sizes::n_vertices;
  static constexpr int corners = Sizes::n_side_vertices;
  static constexpr int per_side = Sizes::n_per_side;
  static constexpr int n = Sizes::n_functions;
  /// A number, and a vector's components, for each function.
  using Row = std::array<double, n>;
  using Rows = std::array<Row, dim>;

  /// The means over a @p side of its @p k-th function times each of its vertex functions.
  const double *side_moments(const int side, const int k) const
  {
    return &level.matrices[LevelLayout(e, false).sides + (side * per_side + k) * per_side];
  }

  static Tensor mean_of(const AtPoints<Tensor> &diffusion);
  static Rows times(const std::array<Point, 3> &matrix, const Rows &vectors, double factor);
  static std::array<Rows, nv> fixed_gradients(const Element &e, const CellRule &rule);
  void project_gradients();
  void raise_with_reaction(AtPoints<Tensor> &diffusion) const;
  void add_gauss_sum(const AtPoints<Tensor> &diffusion, double *form) const;
  Rows boundary_integrals() const;
  void add_mean_correction(const AtPoints<Tensor> &diffusion, double *form) const;

  const Element &e;
  const CellRule &rule;
  const CellMap &map;
  const Level &level;
  std::bitset<most_sides> inner_sides;
  double scale;
  std::array<Jacobian, nv> jacobians;
  /// G w at each Gauss point.
  std::array<Rows, nv> gradients;
};

/// It is exact for equal values, so that a uniform diffusion shows no variation.
template <typename Sizes>
Tensor BubbleDiffusion<Sizes>::mean_of(const AtPoints<Tensor> &diffusion)
{
  Tensor mean = diffusion[0];
  for (int q = 1; q < nv; ++q)
    for (int k = 0; k < Tensor::n_entries; ++k)
      mean.entries[k] += (diffusion[q].entries[k] - diffusion[0].entries[k]) / nv;
  return mean;
}

template <typename Sizes>
auto BubbleDiffusion<Sizes>::times(const std::array<Point, 3> &matrix, const Rows &vectors,
                                   const double factor) -> Rows
{
  Rows result{};
  for (int d = 0; d < dim; ++d)
    for (int c = 0; c < dim; ++c)
      for (int w = 0; w < n; ++w)
        result[d][w] += factor * matrix[d][c] * vectors[c][w];
  return result;
}

/// A bubble's moments are (∂w, φ) = <w n, φ> − (w, ∂φ). An element bubble has only the second part,
/// which is the same in all cells.
template <typename Sizes>
auto BubbleDiffusion<Sizes>::fixed_gradients(const Element &e, const CellRule &rule)
    -> std::array<Rows, nv>
{
  std::array<Rows, nv> result{};
  for (int q = 0; q < nv; ++q)
    for (int w = 0; w < nv; ++w)
      for (int d = 0; d < dim; ++d)
      {
        result[q][d][w] = rule.gradients[q * nv + w][d];
        for (int l = 0; l < nv; ++l)
          result[q][d][Sizes::n_skeleton + w] -=
              e.advection[(w * nv + l) * dim + d] / rule.weight * rule.to_vertices[l * nv + q];
      }
  return result;
}

/// A patch bubble has only the first part.
template <typename Sizes>
void BubbleDiffusion<Sizes>::project_gradients()
{
  static const std::array<Rows, nv> fixed = fixed_gradients(e, rule);
  gradients = fixed;
  for (int side = 0; side < Sizes::n_sides; ++side)
  {
    const int *functions = e.side_functions[side].data();
    const Point normal = scaled(e.cell.normals[side], 1 / rule.weight);
    for (int k = corners; k < per_side; ++k)
    {
      const double *moments = side_moments(side, k);
      std::array<double, nv> values{};
      for (int c = 0; c < corners; ++c)
        for (int q = 0; q < nv; ++q)
          values[q] += moments[c] * rule.to_vertices[functions[c] * nv + q];
      for (int d = 0; d < dim; ++d)
        for (int q = 0; normal[d] != 0 && q < nv; ++q)
          gradients[q][d][functions[k]] += values[q] * normal[d];
    }
  }
}

/// Under a strong reaction, two bubbles per edge reproduce a vertex function everywhere but in
/// their layers, and only diffusion tells the two apart. It must then be no less than the raised
/// one which the bubbles were made for.
template <typename Sizes>
void BubbleDiffusion<Sizes>::raise_with_reaction(AtPoints<Tensor> &diffusion) const
{
  if (level.key.coefficients.reaction == 0)
    return;
  const double least = level.key.coefficients.reaction / greatest_peclet * scale /
                       diffusion_scale(e, unit_diffusion(map));
  const double lacking = std::max(least - eigenvalues(mean_of(diffusion), dim).low, 0.0);
  for (Tensor &tensor : diffusion)
    tensor.add_identity(lacking, dim);
}

/// Among the bubbles that leaves K_q − K, which is zero for a uniform diffusion on a parallelogram.
template <typename Sizes>
void BubbleDiffusion<Sizes>::add_gauss_sum(const AtPoints<Tensor> &diffusion, double *form) const
{
  const std::array<Point, 3> mean = pull_back(mean_of(diffusion), map.center_jacobian(), dim);
  std::array<Row, nv> vertex_rows{};
  for (int q = 0; q < nv; ++q)
  {
    std::array<Point, 3> k = pull_back(diffusion[q], jacobians[q], dim);
    const Rows fluxes = times(k, gradients[q], rule.weight);
    for (int i = 0; i < nv; ++i)
      for (int d = 0; d < dim; ++d)
        for (int j = 0; j < n; ++j)
          vertex_rows[i][j] += gradients[q][d][i] * fluxes[d][j];
    if (k == mean)
      continue;
    for (int d = 0; d < dim; ++d)
      k[d] = difference(k[d], mean[d]);
    const Rows variations = times(k, gradients[q], rule.weight);
    for (int i = nv; i < n; ++i)
      for (int j = nv; j < n; ++j)
      {
        double entry = 0;
        for (int d = 0; d < dim; ++d)
          entry += gradients[q][d][i] * variations[d][j];
        form[i * n + j] += entry;
      }
  }
  for (int i = 0; i < nv; ++i)
    for (int j = 0; j < n; ++j)
    {
      form[i * n + j] += vertex_rows[i][j];
      if (j >= nv)
        form[j * n + i] += vertex_rows[i][j];
    }
}

/// ∮ w n for the bubbles, as the rest of the equation sees it. Neighbours agree only on a bubble's
/// mean over their face. The data on the boundary see all of it, but one normal for each face.
template <typename Sizes>
auto BubbleDiffusion<Sizes>::boundary_integrals() const -> Rows
{
  Rows integrals{};
  for (int side = 0; side < Sizes::n_sides; ++side)
  {
    const std::vector<int> &functions = e.side_functions[side];
    std::array<Point, corners> normals;
    Point mean{};
    for (int c = 0; c < corners; ++c)
    {
      normals[c] = map.jacobian(e.cell.vertices[functions[c]]).push_forward(e.cell.normals[side]);
      mean = sum(mean, scaled(normals[c], 1.0 / corners));
    }
    std::array<double, corners> areas{};
    for (int c = 0; c < corners; ++c)
      areas[c] = inner_sides[side] ? 1 : dot(normals[c], mean) / dot(mean, mean);
    for (int k = corners; k < per_side; ++k)
    {
      const double fraction =
          std::inner_product(areas.begin(), areas.end(), side_moments(side, k), 0.0);
      for (int d = 0; d < dim; ++d)
        integrals[d][functions[k]] += fraction * mean[d];
    }
  }
  return integrals;
}

/// Linear solutions are exact if the Gauss sum of each function's gradient is ∮ w n. On a
/// hexahedron that is no parallelepiped, a bubble's falls short of that, and so its gradient gets a
/// constant c besides: G w + c takes the place of G w in the sum of squares.
template <typename Sizes>
void BubbleDiffusion<Sizes>::add_mean_correction(const AtPoints<Tensor> &diffusion,
                                                 double *form) const
{
  if (std::all_of(jacobians.begin(), jacobians.end(),
                  [this](const Jacobian &j) { return j.tangents == jacobians[0].tangents; }))
    return;
  Rows constants = boundary_integrals();
  Rows fluxes{}; // ∫ D Gw
  Tensor total;  // ∫ D
  double volume = 0;
  for (int q = 0; q < nv; ++q)
  {
    volume += rule.weight * jacobians[q].determinant;
    total.add(rule.weight * jacobians[q].determinant, diffusion[q]);
    for (int w = 0; w < n; ++w)
    {
      const Point gradient = jacobians[q].push_forward(
          scaled(Point{gradients[q][0][w], gradients[q][1][w], gradients[q][2][w]}, rule.weight));
      const Point flux = diffusion[q] * gradient;
      for (int d = 0; d < dim; ++d)
      {
        constants[d][w] -= gradient[d];
        fluxes[d][w] += flux[d];
      }
    }
  }
  for (Row &row : constants)
    for (int w = 0; w < n; ++w)
      row[w] = w < nv ? 0 : row[w] / volume;

  for (int i = 0; i < n; ++i)
  {
    const Point own = total * Point{constants[0][i], constants[1][i], constants[2][i]};
    for (int d = 0; d < dim; ++d)
      for (int j = 0; j < n; ++j)
        form[i * n + j] +=
            constants[d][i] * fluxes[d][j] + (fluxes[d][i] + own[d]) * constants[d][j];
  }
}
} // namespace bmz

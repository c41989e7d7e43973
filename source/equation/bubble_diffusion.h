#pragma once

// The diffusion term of BubbleTerms.

#include "bubble_terms.h"

#include <bmz/equation/zoom_cell.h>

#include <cmath>
#include <numeric>
#include <type_traits>
#include <utility>

namespace bmz
{
/// Under a strong reaction, two bubbles per edge reproduce a vertex function everywhere but in
/// their layers, and only diffusion tells the two apart. It must then be no less than the raised
/// one which the bubbles were made for.
template <typename Sizes>
double BubbleTerms<Sizes>::least_diffusion() const
{
  return e.bubbles_per_edge == 2 ? level.key.coefficients.reaction / greatest_peclet * scale /
                                       diffusion_scale(e, unit_diffusion(map))
                                 : 0;
}

/// Πε at the vertices. Where ε jumps in the cell that could be negative, so its slope is cut until
/// it stays between 0 and twice the mean.
template <typename Sizes>
auto BubbleTerms<Sizes>::vertex_diffusions(const AtPoints<> &diffusion) const -> Values
{
  double mean = 0;
  for (int q = 0; q < nv; ++q)
    mean += diffusion[q] / nv;
  Values values{};
  double spread = 0;
  for (int l = 0; l < nv; ++l)
  {
    for (int q = 0; q < nv; ++q)
      values[l] += rule.to_vertices[l * nv + q] * (diffusion[q] - mean);
    spread = std::max(spread, std::abs(values[l]));
  }
  const double least = least_diffusion();
  for (double &value : values)
    value = std::max(mean + value * (spread > mean ? mean / spread : 1), least);
  return values;
}

/// The same for a tensor. The mean plus and minus each vertex's deviation must be semidefinite.
template <typename Sizes>
auto BubbleTerms<Sizes>::vertex_diffusions(const AtPoints<Tensor> &diffusion) const
    -> std::array<Tensor, nv>
{
  Tensor mean;
  for (int q = 0; q < nv; ++q)
    mean.add(1.0 / nv, diffusion[q]);
  std::array<Tensor, nv> deviations{};
  for (int l = 0; l < nv; ++l)
  {
    deviations[l].add(-1, mean);
    for (int q = 0; q < nv; ++q)
      deviations[l].add(rule.to_vertices[l * nv + q], diffusion[q]);
  }
  const auto at_vertex = [&](const int l, const double share)
  {
    Tensor value = mean;
    value.add(share, deviations[l]);
    return value;
  };

  double share = 1;
  for (int l = 0; l < nv; ++l)
  {
    const auto allows = [&](const double s)
    { return is_semidefinite(at_vertex(l, s), dim) && is_semidefinite(at_vertex(l, -s), dim); };
    if (allows(share))
      continue;
    constexpr int n_halvings = 30;
    double step = std::exchange(share, 0);
    for (int k = 0; k < n_halvings; ++k)
    {
      step /= 2;
      share += allows(share + step) ? step : 0;
    }
  }

  const double least = least_diffusion();
  std::array<Tensor, nv> values;
  for (int l = 0; l < nv; ++l)
  {
    values[l] = at_vertex(l, share);
    if (least > 0)
      values[l].add_identity(std::max(least - eigenvalues(values[l], dim).low, 0.0), dim);
  }
  return values;
}

/// The gradient of each vertex function at the centre.
template <typename Sizes>
auto BubbleTerms<Sizes>::mean_slopes() const -> Vectors
{
  const Jacobian &center = map.center_jacobian();
  const double inverse = 1 / center.determinant;
  Vectors slopes{};
  for (int j = 0; j < nv; ++j)
  {
    Point mean{};
    for (int l = 0; l < nv; ++l)
      for (int d = 0; d < dim; ++d)
        mean[d] += e.vertex_gradients[(l * nv + j) * dim + d] * (inverse / nv);
    slopes[j] = center.push_forward(mean);
  }
  return slopes;
}

/// D∇φ_j at the vertices, pulled back to the reference cell. On a cell that is no parallelogram,
/// φ_j is split into a linear function, which gets its exact flux, and a rest, which gets the flux
/// that it has on the mean parallelogram. So linear solutions are exact on any cell.
template <typename Sizes>
template <typename Diffusion>
auto BubbleTerms<Sizes>::vertex_fluxes(const std::array<Diffusion, nv> &diffusions) const -> Fluxes
{
  const Jacobian &center = map.center_jacobian();
  const double inverse = 1 / center.determinant;
  const Vectors slopes = mean_slopes();
  Fluxes fluxes{};
  for (int l = 0; l < nv; ++l)
  {
    const Jacobian here = map.jacobian(e.cell.vertices[l]);
    for (int j = 0; j < nv; ++j)
    {
      Point rest{};
      for (int d = 0; d < dim; ++d)
        rest[d] = e.vertex_gradients[(l * nv + j) * dim + d] - dot(here.tangents[d], slopes[j]);
      rest = center.push_forward(rest);
      for (int d = 0; d < dim; ++d)
        if constexpr (std::is_same_v<Diffusion, Tensor>)
          fluxes[l * dim + d][j] = dot(here.adjugate[d], diffusions[l] * slopes[j]) +
                                   dot(center.adjugate[d], diffusions[l] * rest) * inverse;
        else
          fluxes[l * dim + d][j] = diffusions[l] * (dot(here.adjugate[d], slopes[j]) +
                                                    dot(center.adjugate[d], rest) * inverse);
    }
  }
  return fluxes;
}

/// On a hexahedron that is no parallelepiped, a linear function's flux is quadratic, and varies
/// along a face. Its interpolant has a divergence, which this takes away. And neighbours agree only
/// on a bubble's mean over their face, so there the bubble gets the mean flux.
template <typename Sizes>
template <typename Diffusion>
void BubbleTerms<Sizes>::mend_warped_flux(const std::array<Diffusion, nv> &diffusions,
                                          double *form) const
{
  if (map.jacobian(e.cell.vertices.front()).tangents == map.center_jacobian().tangents &&
      map.jacobian(e.cell.vertices.back()).tangents == map.center_jacobian().tangents)
    return;
  Tensor mean;
  for (const Diffusion &diffusion : diffusions)
    if constexpr (std::is_same_v<Diffusion, Tensor>)
      mean.add(1.0 / nv, diffusion);
    else
      mean.add_identity(diffusion / nv, dim);

  // What each function's row lacks, as a vector to be multiplied with D∇u.
  std::array<Point, most_functions> lacks{};
  std::array<Jacobian, nv> jacobians;
  for (int l = 0; l < nv; ++l)
  {
    jacobians[l] = map.jacobian(e.cell.vertices[l]);
    for (int w = 0; w < nv; ++w)
      for (int d = 0; d < dim; ++d)
        lacks[inner + w] = lacks[w] =
            sum(lacks[w], scaled(jacobians[l].adjugate[d], e.advection[(w * nv + l) * dim + d]));
  }
  const int m = Sizes::n_per_side;
  for (int side = 0; side < Sizes::n_sides; ++side)
    for (int k = corners; inner_sides[side] && k < m; ++k)
    {
      const double *moments = &level.matrices[layout.sides + (side * m + k) * m];
      const double even = std::accumulate(moments, moments + corners, 0.0) / corners;
      Point &lack = lacks[e.side_functions[side][k]];
      for (int c = 0; c < corners; ++c)
        lack = sum(lack,
                   scaled(jacobians[e.side_functions[side][c]].push_forward(e.cell.normals[side]),
                          even - moments[c]));
    }

  const Vectors slopes = mean_slopes();
  for (int j = 0; j < nv; ++j)
  {
    const Point flux = mean * slopes[j];
    for (int w = 0; w < n; ++w)
    {
      form[w * n + j] += dot(lacks[w], flux);
      if (w >= nv)
        form[j * n + w] += dot(lacks[w], flux);
    }
  }
}

/// The flux of a vertex function is interpolated at the vertices, so that its integral with any
/// function's gradient follows from that gradient's moments.
template <typename Sizes>
template <typename Diffusion>
void BubbleTerms<Sizes>::add_diffusion(const AtPoints<Diffusion> &diffusion, double *form) const
{
  std::array<double, std::size_t{n} * nv * dim> moments; // NOLINT(*-member-init)
  gradient_moments<Sizes>(e, &level.matrices[layout.sides], moments.data());
  const auto diffusions = vertex_diffusions(diffusion);
  const Fluxes fluxes = vertex_fluxes(diffusions);
  if constexpr (Sizes::shape == Shape::hexahedron)
    mend_warped_flux(diffusions, form);
  for (int w = 0; w < n; ++w)
  {
    Values sums{};
    for (int i = 0; i < nv * dim; ++i)
      for (int j = 0; j < nv; ++j)
        sums[j] += fluxes[i][j] * moments[w * nv * dim + i];
    for (int j = 0; j < nv; ++j)
    {
      form[w * n + j] += sums[j];
      if (w >= nv)
        form[j * n + w] += sums[j];
    }
  }
}
} // namespace bmz

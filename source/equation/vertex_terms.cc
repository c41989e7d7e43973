#include "vertex_terms.h"

#include <bmz/equation/divergence.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// τ = h / (2|a|) · (coth Pe − 1/Pe), with Pe = |a| h / (2ε) and h and ε the cell's length and
/// diffusion along the flow.
double supg_parameter(const CellMap &map, CellSamples samples)
{
  const int n = map.cell.n_vertices();
  Point a{};
  for (int q = 0; q < n; ++q)
    for (int d = 0; d < 3; ++d)
      a[d] += samples[q].velocity[d] / n;
  const Point b = map.center_jacobian().pull_back(a);
  double flux = 0;
  for (const Point &normal : map.cell.normals)
    flux = std::max(flux, std::abs(dot(b, normal)));
  if (flux == 0)
    return 0;
  double diffusion = 0;
  for (int q = 0; q < n; ++q)
    diffusion += samples[q].diffusion_along(a) / n;
  const double passage = map.center_jacobian().determinant / flux; // h / |a|
  const double inverse = 2 * diffusion / (dot(a, a) * passage);    // 1 / Pe
  // At either end of the range the formula gives way to its expansion.
  constexpr double advective = 0.05, diffusive = 1e3;
  return passage / 2 *
         (inverse < advective   ? 1 - inverse
          : inverse > diffusive ? 1 / (3 * inverse)
                                : 1 / std::tanh(1 / inverse) - inverse);
}
} // namespace

VertexTerms::VertexTerms(const FormCell &cell)
    : rule(cell_rule(cell.space.element.shape)), center(cell.map.center_jacobian()),
      n(cell.space.size),
      divergence(cell.conservative
                     ? mean_divergence(cell.map, cell.space.element.shape, cell.coefficients)
                     : 0)
{
  const double tau = cell.space.upwind ? supg_parameter(cell.map, cell.coefficients) : 0;
  for (int q = 0; q < n; ++q)
  {
    const Jacobian jacobian = cell.map.jacobian(rule.points[q]);
    volumes[q] = rule.weight * jacobian.determinant;
    for (int i = 0; i < n; ++i)
    {
      gradients[q][i] =
          scaled(jacobian.push_forward(rule.gradients[q * n + i]), 1 / jacobian.determinant);
      streamline[q][i] = tau * dot(cell.coefficients[q].velocity, gradients[q][i]);
    }
  }
}

void VertexTerms::add_product(const AtPoints<> &weight, double *matrix) const
{
  for (int q = 0; q < n; ++q)
    for (int i = 0; i < n && weight[q] != 0; ++i)
      for (int j = 0; j < n; ++j)
        matrix[i * n + j] += test(q, i) * weight[q] * value(q, j);
}

void VertexTerms::add_diffusion(const AtPoints<Tensor> &diffusion, double *form) const
{
  Point divergence{};
  for (int q = 0; q < n; ++q)
    divergence = sum(divergence, diffusion[q] * center.push_forward(rule.center_gradients[q]));
  divergence = scaled(divergence, 1 / center.determinant);

  for (int q = 0; q < n; ++q)
    for (int j = 0; j < n; ++j)
    {
      const Point flux = diffusion[q] * gradients[q][j];
      const double drift = dot(divergence, gradients[q][j]);
      for (int i = 0; i < n; ++i)
        form[i * n + j] += volumes[q] * (dot(gradients[q][i], flux) - streamline[q][i] * drift);
    }
}

void VertexTerms::add_advection(const AtPoints<Point> &velocity, double *form) const
{
  for (int q = 0; q < n; ++q)
    for (int j = 0; j < n; ++j)
    {
      const double transport = dot(velocity[q], gradients[q][j]);
      for (int i = 0; i < n; ++i)
        form[i * n + j] += test(q, i) * transport;
    }
}

void VertexTerms::add_conservative_advection(const AtPoints<Point> &velocity, double *form) const
{
  for (int q = 0; q < n; ++q)
    for (int j = 0; j < n; ++j)
    {
      const double transport = dot(velocity[q], gradients[q][j]) + divergence * value(q, j);
      for (int i = 0; i < n; ++i)
        form[i * n + j] += volumes[q] * (streamline[q][i] * transport -
                                         value(q, j) * dot(velocity[q], gradients[q][i]));
    }
}

void VertexTerms::add_source(const AtPoints<> &weight, double *load) const
{
  for (int q = 0; q < n; ++q)
    for (int i = 0; i < n; ++i)
      load[i * n + q] += test(q, i) * weight[q];
}

void VertexTerms::add_integral(const AtPoints<> &weight, double *row) const
{
  for (int q = 0; q < n; ++q)
    for (int j = 0; j < n; ++j)
      row[j] += volumes[q] * weight[q] * value(q, j);
}
} // namespace bmz

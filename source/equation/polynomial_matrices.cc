#include <bmz/cell/quadrature.h>
#include <bmz/equation/cell_matrices.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// τ = h / (2|a|) · (coth Pe − 1/Pe), with Pe = |a| h / (2ε) and h the cell's length along the
/// flow.
double supg_parameter(const CellMap &map, CellSamples samples)
{
  const int n = map.cell.n_vertices();
  Point a{};
  double diffusion = 0;
  for (int q = 0; q < n; ++q)
  {
    diffusion += samples[q].diffusion / n;
    for (int d = 0; d < 3; ++d)
      a[d] += samples[q].velocity[d] / n;
  }
  const Point b = map.center_jacobian().pull_back(a);
  double flux = 0;
  for (const Point &normal : map.cell.normals)
    flux = std::max(flux, std::abs(dot(b, normal)));
  if (flux == 0)
    return 0;
  const double passage = map.center_jacobian().determinant / flux; // h / |a|
  const double inverse = 2 * diffusion / (dot(a, a) * passage);    // 1 / Pe
  return passage / 2 *
         (inverse < 0.05  ? 1 - inverse
          : inverse > 1e3 ? 1 / (3 * inverse)
                          : 1 / std::tanh(1 / inverse) - inverse);
}
} // namespace

void polynomial_matrices(const LocalSpace &space, const CellMap &map, CellSamples samples,
                         const bool upwind, const CellMatrices &result)
{
  const CellRule &rule = cell_rule(space.element.shape);
  const int n = space.size;
  const double tau = upwind ? supg_parameter(map, samples) : 0;
  std::fill_n(result.form, CellMatrices::size(n, n, result.mass != nullptr), 0.0);

  // The residual keeps ∇ε·∇u of the diffusion, so that linear solutions stay exact.
  Point slope{};
  for (int q = 0; q < n; ++q)
    for (int d = 0; d < 3; ++d)
      slope[d] += rule.center_gradients[q][d] * samples[q].diffusion;
  slope = map.center_jacobian().push_forward(slope);

  for (int q = 0; q < n; ++q)
  {
    const Jacobian jacobian = map.jacobian(rule.points[q]);
    const double volume = rule.weight * jacobian.determinant;
    const double *values = &rule.values[std::size_t(q) * n];
    std::array<Point, 8> gradients{};
    for (int i = 0; i < n; ++i)
    {
      gradients[i] = jacobian.push_forward(rule.gradients[q * n + i]);
      for (double &component : gradients[i])
        component /= jacobian.determinant;
    }
    for (int j = 0; j < n; ++j)
    {
      const double transport =
          dot(samples[q].velocity, gradients[j]) + samples[q].reaction * values[j];
      const double drift = dot(slope, gradients[j]) / map.center_jacobian().determinant;
      for (int i = 0; i < n; ++i)
      {
        const double streamline = tau * dot(samples[q].velocity, gradients[i]);
        const double test = volume * (values[i] + streamline);
        result.form[i * n + j] +=
            test * transport +
            volume * (samples[q].diffusion * dot(gradients[i], gradients[j]) - streamline * drift);
        if (result.mass != nullptr)
          result.mass[i * n + j] += test * values[j];
        result.load[i * n + q] = test;
      }
      result.integrals[j] += volume * values[j];
      result.integrals[n + j] += volume * values[j] * samples[q].reaction;
    }
  }
}
} // namespace bmz

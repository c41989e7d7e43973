#include <bmz/bubbles/rounding.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/cell/quadrature.h>
#include <bmz/equation/zoom_cell.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Around a stagnation point the mean velocity says nothing of the flow, and bubbles made for it
/// would have no dissipation. This fraction of the velocity's spread then acts on them as
/// diffusion.
constexpr double stagnation_diffusion = 0.1;

/// In a wall layer, the fastest rate over that of the bubbles' diffusion along the wall.
constexpr double greatest_contrast_in_layers = 100;

/// Keeps the diffusion definite where there is neither flow nor reaction.
constexpr double least_diffusion = 1e-100;

/// A tensor's weakest diffusion is at least this fraction of its strongest, unless it lies along
/// the cell's edges. In 3D the determinant has the square of this, and must keep some digits.
constexpr double least_fraction = 1e-6;

/// The cell's mean tensor on the reference cell, with no eigenvalue below @p least.
std::array<Point, 3> definite_tensor(const CellMap &map, CellSamples samples, const double least)
{
  const int dim = map.cell.dim;
  const int n = map.cell.n_vertices();
  Tensor mean;
  for (int q = 0; q < n; ++q)
    mean.add(1.0 / n, samples[q].diffusion_tensor(dim));
  const Range range = eigenvalues(mean, dim);
  const double lacking = std::max(least_fraction * range.high - range.low, 0.0);
  mean.add_identity(std::max(least - range.low, map.cell.simplex ? lacking : 0), dim);

  std::array<Point, 3> result = pull_back(mean, map.center_jacobian(), dim);
  for (int i = 0; i < dim && !map.cell.simplex && lacking > 0; ++i)
    result[i][i] *= 1 + lacking / range.high;
  return result;
}
} // namespace

ReferenceCoefficients unit_diffusion(const CellMap &map)
{
  ReferenceCoefficients k;
  const Jacobian &center = map.center_jacobian();
  for (int i = 0; i < map.cell.dim; ++i)
    for (int j = 0; j < map.cell.dim; ++j)
      k.diffusion[i][j] = dot(center.adjugate[i], center.adjugate[j]) / center.determinant;
  return k;
}

bool diffusion_leads(const CellMap &map, CellSamples samples, const double sigma)
{
  const Jacobian &center = map.center_jacobian();
  double stiffness = 0;
  for (int d = 0; d < map.cell.dim; ++d)
    for (int q = 0; q < map.cell.n_vertices(); ++q)
      stiffness = std::max(stiffness,
                           dot(center.adjugate[d], samples[q].diffusion_times(center.adjugate[d])));
  return stiffness / center.determinant >
         throughput(map.cell, center.pull_back(samples[0].velocity)) +
             (samples[0].reaction + sigma * samples[0].capacity) * center.determinant;
}

ZoomCell zoom_cell(const CellMap &map, const Shape shape, CellSamples samples)
{
  const CellRule &rule = cell_rule(shape);
  const int n = map.cell.n_vertices();
  const double fraction = 1.0 / n;
  ZoomCell result;
  result.shape = shape;
  result.volume = 0;
  ReferenceCoefficients &k = result.coefficients = unit_diffusion(map);
  std::array<Point, most_vertices> velocities; // NOLINT(*-member-init): the first n are set below.
  double diffusion = 0;
  for (int q = 0; q < n; ++q)
  {
    const Jacobian jacobian = map.jacobian(rule.points[q]);
    velocities[q] = jacobian.pull_back(samples[q].velocity);
    for (int d = 0; d < 3; ++d)
      k.velocity[d] += fraction * velocities[q][d];
    k.reaction += fraction * samples[q].reaction * jacobian.determinant;
    diffusion += fraction * samples[q].diffusion;
    result.volume += fraction * jacobian.determinant;
  }
  k.reaction = std::max(k.reaction, 0.0);

  const double speed = throughput(map.cell, k.velocity);
  double spread = 0;
  for (int q = 0; q < n; ++q)
  {
    for (int d = 0; d < 3; ++d)
      velocities[q][d] -= k.velocity[d];
    spread = std::max(spread, throughput(map.cell, velocities[q]));
  }
  const double least = std::max({speed / greatest_peclet, k.reaction / greatest_peclet,
                                 stagnation_diffusion * (spread - speed), least_diffusion});
  const Element &e = element(shape, 1);
  const double unit_scale = diffusion_scale(e, k);
  double strongest = 0;
  if (samples.isotropic(n))
  {
    diffusion = std::max(diffusion, least / unit_scale);
    for (Point &row : k.diffusion)
      for (double &entry : row)
        entry *= diffusion;
    strongest = diffusion * unit_scale;
  }
  else
  {
    k.diffusion = definite_tensor(map, samples, least / unit_scale);
    strongest = diffusion_scale(e, k);
  }

  // That bounds the Péclet number across a slender cell, but not along it. The stronger the
  // diffusion across, the more digits the flow along loses, and the lower that bound must be.
  k = with_diffusion_along(e, k, std::sqrt(least * std::max(least, strongest / greatest_peclet)));
  return result;
}

void smooth_along_wall(ZoomCell &cell)
{
  const Element &e = element(cell.shape, 1);
  ReferenceCoefficients &k = cell.coefficients;
  // Other cells than boxes end on the closure, whose jumps would feel that diffusion.
  if (can_round(e, k))
    k = with_diffusion_along(
        e, k, std::max(throughput(e.cell, k.velocity), cell.scale()) / greatest_contrast_in_layers);
}
} // namespace bmz

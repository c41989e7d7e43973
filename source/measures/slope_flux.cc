#include "slope_flux.h"

#include <bmz/cell/quadrature.h>
#include <bmz/equation/side_integrals.h>
#include <bmz/sampling/diffusion_samples.h>

namespace bmz
{
SlopeFlux slope_flux(const DiscreteProblem &d, const LocalFace &face, const Vector &u,
                     const double time)
{
  constexpr double least_diffusion = 1e-100;
  const CellMap map = d.mesh.map(face.cell);
  const SideIntegrals side(d.space(face.cell), map, face.side, nullptr);
  // D is taken inside the cell, as in the matrix.
  const auto inside = SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1});
  const Coefficients coefficients =
      sample_diffusion(inside, d.problem.coefficients, time)[side.function(0)];
  AtSidePoints<Point> fluxes{};
  for (int q = 0; q < side.n_functions(); ++q)
  {
    const Point &p = cell_rule(map.cell.shape).side_points[face.side][q];
    const Jacobian jacobian = map.jacobian(p);
    Point slope{};
    for (int v = 0; v < map.cell.n_vertices(); ++v)
      slope = sum(slope, scaled(map.cell.gradient(v, p), u[d.unknowns.of(face.cell)[v]]));
    fluxes[q] = coefficients.diffusion_times(
        scaled(jacobian.push_forward(slope), -1 / jacobian.determinant));
  }
  SlopeFlux result;
  const AtSidePoints<> outward = side.normal_components(fluxes.data());
  for (int i = 0; i < side.n_functions(); ++i)
    result.outflows[side.function(i)] = side.moment(i, outward.data());
  result.conductance =
      (coefficients.diffusion_along(side_normal(map, face.side)) + least_diffusion) *
      side.measure() * side.measure() /
      (map.center_jacobian().determinant * map.weight(map.cell.center()));
  return result;
}
} // namespace bmz

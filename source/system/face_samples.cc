#include <bmz/sampling/diffusion_samples.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/face_data.h>
#include <bmz/system/face_samples.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// What accumulates at a closed wall can grow a wave along it, at about 2e-4 of the rate at which
/// the flow renews the layer. This fraction of a·n damps the wall's bubbles, and so that wave.
/// The wave is faster in 3D. In 2D, that much damping would spoil a corner's value by a third.
constexpr double wall_damping = 3e-3, wall_damping_3d = 1;

/// Wall layers with edge solutions have no such wave: see system/cell_bubbles.cc.
bool needs_wall_damping(const DiscreteProblem &d, const LabeledFace &face)
{
  return d.condition(face).kind == ConditionKind::flux &&
         !(d.mesh.dim == 2 && d.method.bubbles_per_edge == 1 && d.mesh.is_layer(face.cell));
}
} // namespace

FaceSamples::FaceSamples(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const CellMap map = d.mesh.map(face.cell);
  const SideIntegrals integrals(d.space(face.cell), map, face.side, nullptr);
  const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
  const std::vector<Point> velocity = points.evaluate(d.problem.coefficients.velocity, time);
  at_points.outflow = integrals.normal_components(velocity.data());
  at_points.alpha = face_data(d, face, &Condition::alpha, time);
  at_points.conservative = d.problem.conservative;
  if (d.is_dirichlet(face) || integrals.measure() == 0)
    return;

  means.area = integrals.measure();
  means.height = map.center_jacobian().determinant * map.cell.volume *
                 map.coordinates.weight(d.mesh.side_center(face.cell, face.side)) / means.area;
  means.outflow = integrals.mean(at_points.outflow.data());
  means.alpha = integrals.mean(at_points.alpha.data());
  for (const Point &a : velocity)
    means.speed = std::max(means.speed, length(a));
  if (means.outflow < 0)
  {
    means.diffusion = HUGE_VAL;
    for (const Coefficients &k :
         sample_diffusion(SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1}),
                          d.problem.coefficients, time))
      means.diffusion = std::min(means.diffusion, k.diffusion_along(side_normal(map, face.side)));
  }
  at_points.inflow = unchecked_inflow(means);
  if (means.outflow > 0 && needs_wall_damping(d, face))
    at_points.inflow = (d.mesh.dim == 3 ? wall_damping_3d : wall_damping) * means.outflow;
}
} // namespace bmz

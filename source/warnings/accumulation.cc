#include <bmz/base/failure.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/face_data.h>
#include <bmz/wall_layers/layer_estimate.h>
#include <bmz/warnings/method_limits.h>
#include <bmz/warnings/spot.h>

#include <fmt/core.h>

#include <cmath>

// Where a flow meets a closed wall, u accumulates in a layer of thickness ε / a·n.

namespace bmz
{
namespace
{
/// Any cell resolves that layer up to this a·n h / ε, from which on central differences wiggle.
constexpr double resolved_peclet = 2;
/// The sine of an angle that still counts as none.
constexpr double parallel_sine = 1e-3;

/// Whether a cell is a column that stands upright on the @p face: each edge is normal or parallel.
bool is_upright(const LocalMesh &mesh, const LabeledFace &face)
{
  for (const std::vector<int> &ends : mesh.reference(face.cell).edges())
  {
    const Point edge = difference(mesh.vertex(face.cell, ends[1]), mesh.vertex(face.cell, ends[0]));
    if (std::min(length(cross(edge, face.normal)), std::abs(dot(edge, face.normal))) >
        parallel_sine * length(edge))
      return false;
  }
  return !mesh.reference(face.cell).simplex;
}

/// Whether the flow runs into a corner of three closed walls in a @p cell.
bool is_cornered(const DiscreteProblem &d, const int cell, const double time)
{
  int n_walls = 0;
  for (std::size_t f = d.first_face(cell); f < d.faces.size() && d.faces[f].cell == cell; ++f)
    if (d.condition(d.faces[f]).kind == ConditionKind::flux &&
        clear_outflow(d, d.faces[f], time)[0] > 0)
      ++n_walls;
  return n_walls >= 3;
}

/// The length that must resolve the layer, or 0 if the method holds one of any thickness.
double length_to_resolve(const DiscreteProblem &d, const LabeledFace &face, const double time)
{
  const CellMap map = d.mesh.map(face.cell);
  if (d.mesh.dim == 1 && d.method.name == Method::bmz)
    return 0;
  if (!d.mesh.is_layer(face.cell))
    return height_over(map, face.side);
  // The thin cells in that corner say nothing of the user's.
  if (is_cornered(d, face.cell, time))
    return d.mesh_size;
  const bool holds = d.method.n_patch_bubbles() > 0 && (d.mesh.dim < 3 || is_upright(d.mesh, face));
  return holds ? 0 : map.longest_edge();
}

/// The @p face, with its part as the value, if it has such a layer that is unresolved and matters.
Spot unresolved_accumulation(const FinalSolution &solution, const LabeledFace &face)
{
  const DiscreteProblem &d = solution.d;
  const double size = length_to_resolve(d, face, solution.time);
  if (size == 0)
    return {};
  const ReferenceCell &cell = d.mesh.reference(face.cell);
  const AtSidePoints<> outflow = clear_outflow(d, face, solution.time);
  const AtSidePoints<> g = face_data(d, face, &Condition::value, solution.time);
  const int n = cell.n_side_vertices();
  double least_outflow = HUGE_VAL;
  double held_back = 0;
  for (int q = 0; q < n; ++q)
  {
    // A flow along a curved wall crosses each face both ways.
    if (outflow[q] <= 0)
      return {};
    least_outflow = std::min(least_outflow, outflow[q]);
    double u = 0;
    for (int v = 0; v < cell.n_vertices(); ++v)
      u += solution.at_vertex(face.cell, v) *
           cell.value(v, cell_rule(cell.shape).side_points[face.side][q]);
    // As a Robin condition, the wall has ε ∂u/∂n = a·n u + g.
    held_back += (u + g[q] / outflow[q]) / n;
  }
  const double diffusion = SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1})
                               .evaluate(d.problem.coefficients, solution.time)[0]
                               .diffusion_along(face.normal);
  if (least_outflow * size <= resolved_peclet * diffusion ||
      std::abs(held_back) <= far_off * solution.width())
    return {};
  return {0, d.mesh.cells[face.cell], d.mesh.side_center(face.cell, face.side),
          static_cast<double>(part_of(d, face))};
}
} // namespace

void check_accumulation(const FinalSolution &solution, const Notify &notify)
{
  const DiscreteProblem &d = solution.d;
  if (!d.problem.boundary.has(ConditionKind::flux))
    return;
  Spot spot;
  for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
    if (const LabeledFace &face = d.faces[f];
        d.condition(face).kind == ConditionKind::flux && !d.problem.flow.closes(face.label.parts))
      attempt([&] { spot.offer(unresolved_accumulation(solution, face)); });
  spot = spot.best(d.comm());
  if (spot.found())
    notify(warning(
        "unresolved-accumulation", {part_name(d, static_cast<int>(spot.value)), spot.point},
        "the flow piles u up against {}, as at {}, in a layer that is thinner than the "
        "cells. The mass is kept, but the values there may be far off. Refine the mesh there. With "
        "wall layers, the method bmz holds any pile{}.",
        quoted_part(d, static_cast<int>(spot.value)), describe(spot.point, d.mesh.dim),
        d.mesh.dim == 3 ? " on upright hexahedra, except in a corner of three walls" : ""));
}
} // namespace bmz

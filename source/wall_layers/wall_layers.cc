#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/error.h>
#include <bmz/sampling/facet_velocity.h>
#include <bmz/sampling/wall_velocity.h>
#include <bmz/space/hanging.h>
#include <bmz/wall_layers/columns.h>
#include <bmz/wall_layers/mitres.h>
#include <bmz/wall_layers/wall_layers.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A flow through a curved side grazes a few of its faces too, and is left as it is.
constexpr double least_fraction_along = 0.75;

/// In 2D. A computed flow that slips along the chords is turned by its correction.
bool follows_chord(const LocalMesh &mesh, const LocalFace &face, const std::vector<Field> &velocity,
                   const double time)
{
  if (!mesh.has_computed_flow)
    return runs_along_curve(mesh, face, velocity, time);
  const std::optional<Facet> chord = facet_along_flow(mesh, face, velocity, time);
  return chord && !chord->slips;
}

/// Gives the @p columns on curved walls in 3D their facets. Collective.
void add_facets(const SmoothSides &sides, const std::vector<SpaceFace> &faces,
                const std::vector<Field> &velocity, const double time, GridView &view,
                std::vector<Column> &columns)
{
  LocalMesh &mesh = view.mesh;
  std::vector<std::optional<Facet>> facets(faces.size());
  std::vector<double> surplus(sides.size, 0.0);
  for (std::size_t f = 0; f < faces.size(); ++f)
    if (columns[f].depth() > 0 && sides.curved[faces[f].coarse_face])
    {
      facets[f] = facet_along_flow(mesh, faces[f], velocity, time);
      // The correction turns a flow that slips along the faces by itself.
      if (facets[f] && facets[f]->slips && mesh.has_computed_flow)
        facets[f].reset();
      if (faces[f].cell < mesh.n_owned)
        surplus[sides.of_faces[faces[f].coarse_face]] += (facets[f] ? 1 : 0) - least_fraction_along;
    }
  sum_each(surplus, view.unknowns.comm);
  for (std::size_t f = 0; f < faces.size(); ++f)
    if (std::optional<Facet> &facet = facets[f];
        facet && surplus[sides.of_faces[faces[f].coarse_face]] > 0)
    {
      columns[f].facet = static_cast<int>(mesh.facets.size());
      mesh.facets.push_back(std::move(*facet));
    }
}

/// The shifts are checked wall by wall, which does not cover every cell where layers cross.
void refuse_folded_cells(const LocalMesh &mesh)
{
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    if (!mesh.is_layer(cell))
      continue;
    const CellMap map = mesh.map(cell);
    for (const Point &p : cell_rule(map.cell.shape).points)
      if (!(map.jacobian(p).determinant > 0))
        throw RunError(fmt::format("The wall layers fold at {}. Mesh that corner more finely, or "
                                   "set Mesh/Wall layers = off.",
                                   describe(map.position(p), mesh.dim)));
  }
}
} // namespace

bool add_wall_layers(const CoarseMesh &coarse, const SmoothSides &sides, const LayerPlan &plan,
                     const std::vector<Field> &velocity, const double time,
                     const int bubbles_per_edge, GridView &view, std::vector<SpaceFace> &faces)
{
  if (std::all_of(plan.distances.begin(), plan.distances.end(),
                  std::mem_fn(&LayerDistances::empty)))
    return true;
  std::optional<std::vector<Shifts>> shifts = find_shifts(view, faces, coarse, sides, plan);
  if (!shifts)
    return false;

  const std::vector<int> colors = color_sides(sides, plan);
  // All shifts are known beforehand, so the order of the colors does not show in the mesh.
  while (!shifts->empty())
  {
    const int color = static_cast<int>(shifts->size()) - 1;
    const Shifts present = std::move(shifts->back());
    shifts->pop_back();
    std::vector<Column> columns(faces.size());
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (const int side = sides.of_faces[faces[f].coarse_face];
          side != SmoothSides::none && colors[side] == color && !plan.distances[side].empty())
        columns[f] = {&plan.distances[side],
                      view.mesh.dim == 2 && sides.curved[faces[f].coarse_face] &&
                          follows_chord(view.mesh, faces[f], velocity, time)};
    if (view.mesh.dim == 3)
      add_facets(sides, faces, velocity, time, view, columns);
    if (anywhere(!present.empty(), view.unknowns.comm))
      add_columns(columns, present, bubbles_per_edge, view, faces, *shifts);
  }
  // A vertex that slides along a curved surface tilts its faces.
  for (SpaceFace &face : faces)
    if (view.mesh.dim == 3 && sides.curved[face.coarse_face])
      face.normal = unit_normal(side_normal(view.mesh.map(face.cell), face.side));
  settle_hanging_nodes(view);
  collectively(view.unknowns.comm, [&] { refuse_folded_cells(view.mesh); });
  return true;
}
} // namespace bmz

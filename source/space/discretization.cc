#include <bmz/cell/cell_map.h>
#include <bmz/cell/quadrature.h>
#include <bmz/space/discretization.h>
#include <bmz/space/ordering.h>
#include <bmz/space/wall_layers.h>

#include <algorithm>

namespace bmz
{
Discretization::Discretization(const Problem &problem, const Settings &settings, Grid grid,
                               const double time, const std::vector<Ladder> &given)
    : problem(problem), method(settings.method), grid(std::move(grid)),
      sides(find_smooth_sides(this->grid.coarse(), settings.mesh.circles)), ladders(given)
{
  int most = 0;
  for (const Shape shape : all_shapes)
    if (reference_cell(shape).dim == this->grid.coarse().dim &&
        spaces[shape].emplace(shape, method).size > most)
    {
      most = space_of(shape).size;
      largest_shape = shape;
    }
  make_views(settings, time);
}

void Discretization::make_views(const Settings &settings, const double time)
{
  GridView view = grid.view();
  MPI_Comm comm = view.unknowns.comm;
  faces = label_faces(view.mesh, grid.coarse(), problem.boundary, method.data, comm);
  mesh_size = longest_edge(view.mesh, comm);

  if (settings.has_wall_layers() && ladders.size() != std::size_t(sides.size))
    ladders = choose_ladders(view.mesh, faces, sides, problem, settings.time, comm);
  if (!settings.has_wall_layers() || !add_wall_layers(grid.coarse(), sides, ladders, problem, time,
                                                      method.n_patch_bubbles(), view, faces))
    ladders.assign(sides.size, {});

  mesh = std::move(view.mesh);
  unknowns = std::move(view.unknowns);
  if (!std::all_of(ladders.begin(), ladders.end(), std::mem_fn(&Ladder::empty)))
    cut_faces_again(mesh, grid.coarse(), problem.boundary, faces);
  sweep = order_downstream(mesh, problem, time, unknowns);
  classes = classify_cells(*this);
}

std::size_t Discretization::first_face(const int cell) const
{
  return std::partition_point(faces.begin(), faces.end(),
                              [cell](const LabeledFace &face) { return face.cell < cell; }) -
         faces.begin();
}

void Discretization::scatter(const int cell, const double *coefficients, Vector &function) const
{
  const LocalSpace &local = space(cell);
  for (int i = 0; i < local.n_outer; ++i)
    function[unknowns.of(cell)[i]] = coefficients[i];
  std::copy_n(coefficients + local.n_outer, local.n_inner, function.data() + inner_start(cell));
}

Vector vertex_volumes(const Discretization &discretization)
{
  Vector volumes(discretization.unknowns.n_local(), 0.0);
  for (int cell = 0; cell < discretization.mesh.n_owned; ++cell)
  {
    const CellMap map = discretization.mesh.map(cell);
    const CellRule &rule = cell_rule(discretization.mesh.cells[cell].shape);
    const int n = map.cell.n_vertices();
    for (int q = 0; q < n; ++q)
      for (int v = 0; v < n; ++v)
        volumes[discretization.unknowns.of(cell)[v]] +=
            rule.weight * map.jacobian(rule.points[q]).determinant * rule.values[q * n + v];
  }
  return volumes;
}
} // namespace bmz

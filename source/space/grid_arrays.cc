#include "grid_arrays.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/seams.h>

#include <deal.II/dofs/dof_accessor.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// A shared triangulation with seams offers every cell as a ghost. The rank needs those that have
/// a vertex on one of its own cells or on a seam.
template <int dim>
std::vector<bool> vertices_in_sight(const CoarseMesh &coarse,
                                    const dealii::Triangulation<dim> &triangulation)
{
  const std::vector<bool> periodic = on_seams(coarse);
  std::vector<bool> seen(triangulation.n_vertices(), false);
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (cell->is_locally_owned() || (face->at_boundary() && periodic[face->boundary_id()]))
        for (const unsigned v : face->vertex_indices())
          seen[face->vertex_index(v)] = true;
  return seen;
}

/// Fills in the own and then the ghost cells, each by rising id, and returns their indices on the
/// triangulation's finest level.
template <int dim>
std::vector<int> list_cells(const CoarseMesh &coarse, const RefinedMesh<dim> &refined,
                            const int level, LocalMesh &mesh)
{
  const auto rank = refined.triangulation->locally_owned_subdomain();
  std::vector<int> indices, ghost_indices;
  std::vector<Cell> ghosts;
  const std::vector<bool> seen =
      refined.sees_all ? vertices_in_sight(coarse, *refined.triangulation) : std::vector<bool>();
  for (std::uint32_t origin = 0; origin < coarse.cells.size(); ++origin)
    for_each_leaf<dim>(
        refined.root(origin), origin, level,
        [&](const auto &cell, const std::uint32_t id)
        {
          const auto owner = cell->subdomain_id();
          bool in_sight = !refined.sees_all && owner != dealii::numbers::artificial_subdomain_id;
          for (unsigned v = 0; refined.sees_all && v < cell->n_vertices(); ++v)
            in_sight = in_sight || seen[cell->vertex_index(v)];
          if (!in_sight)
            return;
          (owner == rank ? mesh.cells : ghosts).push_back({id, origin, coarse.cells[origin].shape});
          (owner == rank ? indices : ghost_indices).push_back(cell->index());
        });
  mesh.n_owned = mesh.n_cells();
  mesh.cells.insert(mesh.cells.end(), ghosts.begin(), ghosts.end());
  indices.insert(indices.end(), ghost_indices.begin(), ghost_indices.end());
  return indices;
}

template <int dim>
void copy_vertices(const dealii::Triangulation<dim> &triangulation, const int level,
                   const std::vector<int> &indices, LocalMesh &mesh)
{
  std::vector<int> local(triangulation.n_vertices(), -1);
  mesh.cell_vertices.assign(indices.size() * mesh.vertices_per_cell(), -1);
  for (std::size_t c = 0; c < indices.size(); ++c)
  {
    const dealii::CellAccessor<dim> cell(&triangulation, level, indices[c]);
    for (const unsigned v : cell.vertex_indices())
    {
      const unsigned vertex = cell.vertex_index(v);
      if (local[vertex] < 0)
      {
        local[vertex] = static_cast<int>(mesh.vertices.size());
        Point &p = mesh.vertices.emplace_back();
        for (int d = 0; d < dim; ++d)
          p[d] = triangulation.get_vertices()[vertex][d];
      }
      mesh.cell_vertices[c * mesh.vertices_per_cell() + v] = local[vertex];
    }
  }
  mesh.in_layers.assign(mesh.vertices.size(), false);
}

template <int dim>
void copy_faces(const dealii::Triangulation<dim> &triangulation, const int level,
                const std::vector<int> &indices, LocalMesh &mesh)
{
  if (indices.empty())
    return;
  std::vector<int> local(triangulation.n_raw_cells(level), LocalMesh::no_neighbor);
  for (std::size_t c = 0; c < indices.size(); ++c)
    local[indices[c]] = static_cast<int>(c);

  mesh.cell_neighbors.assign(indices.size() * mesh.sides_per_cell(), LocalMesh::no_neighbor);
  for (std::size_t c = 0; c < indices.size(); ++c)
  {
    const dealii::CellAccessor<dim> cell(&triangulation, level, indices[c]);
    for (const unsigned side : cell.face_indices())
      if (cell.neighbor_index(side) < 0)
        mesh.boundary.push_back({int(c), int(side), int(cell.face(side)->boundary_id())});
      else if (cell.neighbor_level(side) == level)
        mesh.cell_neighbors[c * mesh.sides_per_cell() + side] = local[cell.neighbor_index(side)];
  }
  find_facings(mesh);
}

/// Brings one cell's global indices from deal.II's order into that of Unknowns::of_cells.
void reorder(const ReferenceCell &shape, const int bubbles_per_edge, int *const indices)
{
  int *const bubbles = indices + shape.n_vertices();
  if (shape.dim == 3)
  {
    int *const faces = bubbles + shape.ridges.size() * bubbles_per_edge;
    std::rotate(bubbles, faces, faces + shape.sides.size() * bubbles_per_edge);
  }
  // The lower index goes with the lower vertex. Both cells of an edge agree on that, on any rank,
  // and it does not rest on deal.II's line orientations, whose meaning changes between versions.
  else if (bubbles_per_edge == 2)
    for (std::size_t s = 0; s < shape.sides.size(); ++s)
    {
      int *const pair = bubbles + 2 * s;
      if ((pair[0] < pair[1]) != (indices[shape.sides[s][0]] < indices[shape.sides[s][1]]))
        std::swap(pair[0], pair[1]);
    }
}
} // namespace

template <int dim>
std::vector<int> global_indices(const dealii::DoFHandler<dim> &dofs, const int level,
                                const std::vector<int> &indices, const LocalMesh &mesh,
                                const int bubbles_per_edge, const int stride)
{
  std::vector<int> global(indices.size() * stride, -1);
  std::vector<dealii::types::global_dof_index> of_cell;
  for (std::size_t c = 0; c < indices.size(); ++c)
  {
    const dealii::DoFCellAccessor<dim, dim, false> cell(&dofs.get_triangulation(), level,
                                                        indices[c], &dofs);
    of_cell.resize(cell.get_fe().n_dofs_per_cell());
    cell.get_dof_indices(of_cell);
    std::copy(of_cell.begin(), of_cell.end(), &global[c * stride]);
    reorder(mesh.reference(int(c)), bubbles_per_edge, &global[c * stride]);
  }
  return global;
}

template <int dim>
GridView copy_to_arrays(const CoarseMesh &coarse, const RefinedMesh<dim> &refined,
                        const dealii::DoFHandler<dim> &dofs, const int bubbles_per_edge)
{
  const dealii::Triangulation<dim> &triangulation = *refined.triangulation;
  MPI_Comm comm = triangulation.get_communicator();
  const int level = int(triangulation.n_global_levels()) - 1;
  const int stride = int(dofs.get_fe_collection().max_dofs_per_cell());

  LocalMesh mesh;
  mesh.dim = dim;
  mesh.coordinates = coarse.coordinates;
  mesh.n_global_cells = triangulation.n_global_active_cells();
  mesh.triangles_differ = triangles_differ(coarse);
  std::vector<int> global;
  collectively(comm,
               [&]
               {
                 const std::vector<int> indices = list_cells(coarse, refined, level, mesh);
                 copy_vertices(triangulation, level, indices, mesh);
                 copy_faces(triangulation, level, indices, mesh);
                 global = global_indices(dofs, level, indices, mesh, bubbles_per_edge, stride);
               });
  return {std::move(mesh),
          make_unknowns(std::move(global), stride, int(dofs.n_locally_owned_dofs()), comm)};
}

template std::vector<int> global_indices(const dealii::DoFHandler<2> &, int, const std::vector<int> &, const LocalMesh &, int, int);
template std::vector<int> global_indices(const dealii::DoFHandler<3> &, int, const std::vector<int> &, const LocalMesh &, int, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<1> &,
                                 const dealii::DoFHandler<1> &, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<2> &,
                                 const dealii::DoFHandler<2> &, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<3> &,
                                 const dealii::DoFHandler<3> &, int);
} // namespace bmz

#include "grid_arrays.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/seams.h>

#include <deal.II/dofs/dof_accessor.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Calls @p visit(middle, part) for each of a cell's edges and faces that finer cells have split,
/// with the vertex in its middle.
template <int dim, typename Visit>
void for_split_parts(const dealii::CellAccessor<dim> &cell, const Visit &visit)
{
  if constexpr (dim > 1)
    for (const unsigned k : cell.line_indices())
      if (const auto line = cell.line(k); line->has_children())
        visit(line->child(0)->vertex_index(1), line);
  if constexpr (dim == 3)
    for (const auto &face : cell.face_iterators())
      if (face->has_children())
        visit(face->child(0)->vertex_index(3), face);
}

/// A shared triangulation with seams or leaves offers every cell as a ghost. The rank needs those
/// that touch one of its own cells or a seam.
template <int dim>
std::vector<bool> vertices_in_sight(const CoarseMesh &coarse,
                                    const dealii::Triangulation<dim> &triangulation)
{
  const std::vector<bool> leads_far = have_far_neighbors(coarse);
  std::vector<bool> seen(triangulation.n_vertices(), false);
  for (const auto &cell : triangulation.active_cell_iterators())
    for (const auto &face : cell->face_iterators())
      if (cell->is_locally_owned() || (face->at_boundary() && leads_far[face->boundary_id()]))
        for (const unsigned v : face->vertex_indices())
          seen[face->vertex_index(v)] = true;

  // The middle one of four triangles touches a coarser cell in a hanging vertex only.
  const std::vector<bool> touched = seen;
  for (const auto &cell : triangulation.active_cell_iterators())
    for_split_parts<dim>(*cell,
                         [&](const unsigned middle, const auto &part)
                         {
                           if (cell->is_locally_owned())
                             seen[middle] = true;
                           if (touched[middle])
                             seen[part->vertex_index(0)] = true;
                         });
  return seen;
}

/// Fills in the own and then the ghost cells, each by rising id.
template <int dim>
std::vector<Address> list_cells(const CoarseMesh &coarse, const RefinedMesh<dim> &refined,
                                LocalMesh &mesh)
{
  const auto rank = refined.triangulation->locally_owned_subdomain();
  std::vector<Address> addresses, ghost_addresses;
  std::vector<Cell> ghosts;
  const std::vector<bool> seen =
      refined.sees_all ? vertices_in_sight(coarse, *refined.triangulation) : std::vector<bool>();
  for (std::uint32_t origin = 0; origin < coarse.cells.size(); ++origin)
    for_each_cell(
        refined, origin,
        [&](const auto &cell, const std::uint32_t id)
        {
          const auto owner = cell->subdomain_id();
          bool in_sight = !refined.sees_all && owner != dealii::numbers::artificial_subdomain_id;
          for (unsigned v = 0; refined.sees_all && v < cell->n_vertices(); ++v)
            in_sight = in_sight || seen[cell->vertex_index(v)];
          if (!in_sight)
            return;
          (owner == rank ? mesh.cells : ghosts).push_back({id, origin, coarse.cells[origin].shape});
          (owner == rank ? addresses : ghost_addresses).push_back({cell->level(), cell->index()});
        });
  mesh.n_owned = mesh.n_cells();
  mesh.cells.insert(mesh.cells.end(), ghosts.begin(), ghosts.end());
  addresses.insert(addresses.end(), ghost_addresses.begin(), ghost_addresses.end());
  return addresses;
}

/// The @p local index of each of the triangulation's vertices is -1 if it is out of sight.
template <int dim>
void copy_hanging_vertices(const dealii::Triangulation<dim> &triangulation,
                           const std::vector<Address> &addresses, const std::vector<int> &local,
                           LocalMesh &mesh)
{
  std::vector<bool> listed(local.size(), false);
  const auto add = [&](const unsigned middle, const auto &part)
  {
    if (local[middle] < 0 || listed[middle])
      return;
    listed[middle] = true;
    HangingVertex &entry = mesh.hanging_vertices.emplace_back();
    entry.vertex = local[middle];
    for (const unsigned v : part->vertex_indices())
      entry.masters.push_back(local[part->vertex_index(v)]);
  };
  for (const auto [level, index] : addresses)
    for_split_parts<dim>({&triangulation, level, index}, add);
}

template <int dim>
void copy_vertices(const dealii::Triangulation<dim> &triangulation,
                   const std::vector<Address> &addresses, LocalMesh &mesh)
{
  std::vector<int> local(triangulation.n_vertices(), -1);
  mesh.cell_vertices.assign(addresses.size() * mesh.vertices_per_cell(), -1);
  for (std::size_t c = 0; c < addresses.size(); ++c)
  {
    const dealii::CellAccessor<dim> cell(&triangulation, addresses[c].level, addresses[c].index);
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
  if (mesh.is_adapted)
    copy_hanging_vertices(triangulation, addresses, local, mesh);
}

template <int dim>
void copy_faces(const dealii::Triangulation<dim> &triangulation,
                const std::vector<Address> &addresses, LocalMesh &mesh)
{
  std::vector<std::vector<int>> local(triangulation.n_levels());
  for (std::size_t c = 0; c < addresses.size(); ++c)
  {
    const auto [level, index] = addresses[c];
    if (local[level].empty())
      local[level].assign(triangulation.n_raw_cells(level), LocalMesh::no_neighbor);
    local[level][index] = static_cast<int>(c);
  }

  mesh.cell_neighbors.assign(addresses.size() * mesh.sides_per_cell(), LocalMesh::no_neighbor);
  for (std::size_t c = 0; c < addresses.size(); ++c)
  {
    const int level = addresses[c].level;
    const dealii::CellAccessor<dim> cell(&triangulation, level, addresses[c].index);
    for (const unsigned side : cell.face_indices())
      if (cell.neighbor_index(side) < 0)
        mesh.boundary.push_back({int(c), int(side), int(cell.face(side)->boundary_id())});
      else if (const int its_level = cell.neighbor_level(side);
               (its_level == level || dim == 1) && !local[its_level].empty())
        if (const int other = local[its_level][cell.neighbor_index(side)]; other >= 0)
        {
          mesh.cell_neighbors[c * mesh.sides_per_cell() + side] = other;
          // Nothing hangs between intervals, but only the finer one knows the other.
          if (dim == 1)
            mesh.cell_neighbors[other * mesh.sides_per_cell() + 1 - side] = int(c);
        }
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
std::vector<int> global_indices(const dealii::DoFHandler<dim> &dofs,
                                const std::vector<Address> &addresses, const LocalMesh &mesh,
                                const int bubbles_per_edge, const int stride)
{
  std::vector<int> global(addresses.size() * stride, -1);
  std::vector<dealii::types::global_dof_index> of_cell;
  for (std::size_t c = 0; c < addresses.size(); ++c)
  {
    const dealii::DoFCellAccessor<dim, dim, false> cell(
        &dofs.get_triangulation(), addresses[c].level, addresses[c].index, &dofs);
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
#if DEAL_II_VERSION_GTE(9, 7, 0)
  MPI_Comm comm = triangulation.get_mpi_communicator();
#else
  MPI_Comm comm = triangulation.get_communicator();
#endif
  const int stride = int(dofs.get_fe_collection().max_dofs_per_cell());

  LocalMesh mesh;
  mesh.dim = dim;
  mesh.coordinates = coarse.coordinates;
  mesh.n_global_cells = triangulation.n_global_active_cells();
  mesh.triangles_differ = triangles_differ(coarse);
  mesh.is_adapted = refined.leaves != nullptr;
  std::vector<int> global;
  collectively(comm,
               [&]
               {
                 const std::vector<Address> addresses = list_cells(coarse, refined, mesh);
                 copy_vertices(triangulation, addresses, mesh);
                 copy_faces(triangulation, addresses, mesh);
                 global = global_indices(dofs, addresses, mesh, bubbles_per_edge, stride);
               });
  return {std::move(mesh),
          make_unknowns(std::move(global), stride, int(dofs.n_locally_owned_dofs()), comm)};
}

template std::vector<int> global_indices(const dealii::DoFHandler<2> &,
                                         const std::vector<Address> &, const LocalMesh &, int, int);
template std::vector<int> global_indices(const dealii::DoFHandler<3> &,
                                         const std::vector<Address> &, const LocalMesh &, int, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<1> &,
                                 const dealii::DoFHandler<1> &, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<2> &,
                                 const dealii::DoFHandler<2> &, int);
template GridView copy_to_arrays(const CoarseMesh &, const RefinedMesh<3> &,
                                 const dealii::DoFHandler<3> &, int);
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/mesh/circles.h>
#include <bmz/space/grid.h>

#include "enrichment.h"
#include "grid_triangulation.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/hp/fe_collection.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The element of each shape that occurs: linear functions and the enrichment. The quadrilateral's
/// comes first.
template <int dim>
dealii::hp::FECollection<dim> make_elements(const dealii::Triangulation<dim> &triangulation,
                                            const int bubbles_per_edge)
{
  dealii::hp::FECollection<dim> elements;
  const auto add_if_present = [&](const dealii::ReferenceCell &shape, const auto &make_linear)
  {
    const auto &shapes = triangulation.get_reference_cells();
    if (std::find(shapes.begin(), shapes.end(), shape) != shapes.end())
      elements.push_back(
          dealii::FESystem<dim>(make_linear(), 1, Enrichment<dim>(shape, bubbles_per_edge), 1));
  };
  add_if_present(dealii::ReferenceCells::get_hypercube<dim>(), [] { return dealii::FE_Q<dim>(1); });
  add_if_present(dealii::ReferenceCells::get_simplex<dim>(),
                 [] { return dealii::FE_SimplexP<dim>(1); });
  return elements;
}

template <int dim>
void number_unknowns(dealii::DoFHandler<dim> &dofs, const int bubbles_per_edge)
{
  const auto elements = make_elements(dofs.get_triangulation(), bubbles_per_edge);
  if (elements.size() > 1)
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(cell->reference_cell().is_simplex() ? 1 : 0);
  dofs.distribute_dofs(elements);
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
  for (std::uint32_t origin = 0; origin < coarse.cells.size(); ++origin)
    for_each_leaf<dim>(
        refined.root(origin), origin, level,
        [&](const auto &cell, const std::uint32_t id)
        {
          const auto owner = cell->subdomain_id();
          if (owner == dealii::numbers::artificial_subdomain_id)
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
  mesh.cell_vertices.assign(indices.size() << dim, -1);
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
      mesh.cell_vertices[(c << dim) + v] = local[vertex];
    }
  }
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

  mesh.cell_neighbors.assign(indices.size() * 2 * dim, LocalMesh::no_neighbor);
  for (std::size_t c = 0; c < indices.size(); ++c)
  {
    const dealii::CellAccessor<dim> cell(&triangulation, level, indices[c]);
    for (const unsigned side : cell.face_indices())
      if (cell.neighbor_index(side) < 0)
        mesh.boundary.push_back({int(c), int(side), int(cell.face(side)->boundary_id())});
      else if (cell.neighbor_level(side) == level)
        mesh.cell_neighbors[c * 2 * dim + side] = local[cell.neighbor_index(side)];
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
Grid build(const CoarseMesh &coarse, const std::vector<Circle> &circles, const int level,
           const int bubbles_per_edge, const std::vector<int> &work, MPI_Comm comm)
{
  const RefinedMesh<dim> refined = refine<dim>(coarse, circles, level, work, comm);
  dealii::DoFHandler<dim> dofs(*refined.triangulation);
  number_unknowns(dofs, bubbles_per_edge);
  const int stride = int(dofs.get_fe_collection().max_dofs_per_cell());
  std::vector<int> global;

  Grid grid;
  grid.mesh.dim = dim;
  grid.mesh.n_global_cells = std::uint64_t{coarse.cells.size()} << dim * level;
  grid.mesh.triangles_differ = triangles_differ(coarse);
  collectively(comm,
               [&]
               {
                 const std::vector<int> indices = list_cells(coarse, refined, level, grid.mesh);
                 copy_vertices(*refined.triangulation, level, indices, grid.mesh);
                 copy_faces(*refined.triangulation, level, indices, grid.mesh);
                 check_not_inverted(grid.mesh, circles);
                 global = global_indices(dofs, level, indices, grid.mesh, bubbles_per_edge, stride);
               });
  grid.unknowns = make_unknowns(std::move(global), stride, int(dofs.n_locally_owned_dofs()), comm);
  return grid;
}
} // namespace

Grid make_grid(const CoarseMesh &coarse, const MeshSettings &settings, const unsigned level,
               const int bubbles_per_edge, MPI_Comm comm, const std::vector<int> &work)
{
  const auto build_in_dim = coarse.dim == 2 ? build<2> : build<3>;
  return build_in_dim(coarse, settings.circles, int(coarse.refinements + level), bubbles_per_edge,
                      work, comm);
}
} // namespace bmz

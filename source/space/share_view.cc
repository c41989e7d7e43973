#include "share_view.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/share.h>
#include <bmz/space/periodicity.h>

#include "enrichment.h"
#include "grid_arrays.h"

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The cells, with the quadrilaterals turned as deal.II's refinement needs them. A checkpoint's
/// records follow the order of a cell's vertices, so every kind of triangulation must agree on it.
/// Nothing if no cell turns.
std::vector<CoarseCell> turned_cells(const CoarseMesh &coarse)
{
  std::vector<dealii::CellData<2>> quadrilaterals;
  for (const CoarseCell &cell : coarse.cells)
    if (cell.shape == Shape::quadrilateral)
      std::copy_n(cell.vertices.begin(), 4, quadrilaterals.emplace_back(4).vertices.begin());
  if (quadrilaterals.empty())
    return {};
  dealii::GridTools::consistently_order_cells(quadrilaterals);
  std::vector<CoarseCell> cells = coarse.cells;
  auto next = quadrilaterals.begin();
  for (CoarseCell &cell : cells)
    if (cell.shape == Shape::quadrilateral)
      std::copy_n((next++)->vertices.begin(), 4, cell.vertices.begin());
  return cells;
}

/// The cells of the @p share, in their order, as the coarse cells of a triangulation.
template <int dim>
auto describe_fraction(const MeshShare &share, const Shape any_shape, MPI_Comm comm)
{
  dealii::TriangulationDescription::Description<dim, dim> description;
  description.comm = comm;
  description.settings = dealii::TriangulationDescription::default_setting;
  description.smoothing = dealii::Triangulation<dim>::none;
  const LocalMesh &mesh = share.mesh;
  description.coarse_cells.reserve(mesh.cells.size());
  description.cell_infos.emplace_back().reserve(mesh.cells.size());
  const auto add = [&](const Cell &cell, const int *vertices, const unsigned owner)
  {
    const int n = shape_sizes[cell.shape].n_vertices;
    std::copy_n(vertices, n, description.coarse_cells.emplace_back(n).vertices.begin());
    description.coarse_cell_index_to_coarse_cell_id.push_back(cell.id);
    auto &info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(cell.id, {}).template to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = owner;
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
  };
  for (int c = 0; c < mesh.n_cells(); ++c)
    add(mesh.cells[c], mesh.vertices_of(c), share.owner(mesh.cells[c]));

  // deal.II would give a rank without cells a square or a cube, whatever the others have.
  constexpr std::array<int, most_vertices> corners = {0, 1, 2, 3, 4, 5, 6, 7};
  if (mesh.cells.empty())
    add({0, 0, any_shape}, corners.data(), dealii::numbers::artificial_subdomain_id);
  for (const Point &p : mesh.cells.empty() ? reference_cell(any_shape).vertices : mesh.vertices)
    std::copy_n(p.begin(), dim, &description.coarse_cell_vertices.emplace_back()[0]);
  return description;
}

/// The triangulation serves only to number the unknowns, and gives its memory back to the solver.
template <int dim>
Unknowns number_unknowns(const MeshShare &share, const Shape any_shape, const int bubbles_per_edge,
                         MPI_Comm comm)
{
  dealii::parallel::fullydistributed::Triangulation<dim> triangulation(comm);
  triangulation.create_triangulation(describe_fraction<dim>(share, any_shape, comm));
  dealii::DoFHandler<dim> dofs(triangulation);
  distribute_elements(dofs, bubbles_per_edge);

  std::vector<Address> addresses(share.mesh.n_cells());
  for (int cell = 0; cell < share.mesh.n_cells(); ++cell)
    addresses[cell] = {0, cell};
  const int stride = int(dofs.get_fe_collection().max_dofs_per_cell());
  return make_unknowns(global_indices(dofs, addresses, share.mesh, bubbles_per_edge, stride),
                       stride, int(dofs.n_locally_owned_dofs()), comm);
}
} // namespace

GridView share_view(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                    const unsigned refinements, const int bubbles_per_edge,
                    const std::vector<int> &work, MPI_Comm comm)
{
  MeshShare share;
  collectively(comm,
               [&]
               {
                 const std::vector<CoarseCell> turned = turned_cells(coarse);
                 share = make_share(
                     coarse, turned.empty() ? coarse.cells : turned, circles, refinements,
                     divide_cells(coarse, refinements, work, n_ranks(comm)), this_rank(comm));
                 check_not_inverted(share.mesh, circles);
               });
  Unknowns unknowns =
      (coarse.dim == 2 ? number_unknowns<2> : number_unknowns<3>)(share, coarse.cells[0].shape,
                                                                  bubbles_per_edge, comm);
  if (!coarse.seams.empty())
    unknowns = tie_unknowns(share.mesh, std::move(unknowns), bubbles_per_edge,
                            match_faces(share.mesh, coarse));
  join_far_neighbors(coarse, share.mesh);
  if (!coarse.bulges.empty())
    collectively(comm, [&] { follow_curves(coarse, share.mesh); });
  return {std::move(share.mesh), std::move(unknowns)};
}
} // namespace bmz

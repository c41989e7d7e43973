#include <bmz/base/parallel.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/seams.h>
#include <bmz/space/grid.h>
#include <bmz/space/hanging.h>
#include <bmz/space/periodicity.h>

#include "enrichment.h"
#include "grid_arrays.h"
#include "share_view.h"

#include <deal.II/lac/affine_constraints.h>

#include <algorithm>
#include <optional>
#include <utility>

namespace bmz
{
class Grid::Implementation
{
public:
  GridView make_view() const;

  const CoarseMesh &coarse;
  std::vector<Circle> circles;
  unsigned refinements;
  int bubbles_per_edge;
  MPI_Comm comm;
  std::vector<int> work;
  std::shared_ptr<const Leaves> leaves;
  /// Waits for the first call of view().
  std::optional<GridView> first_view;
};

namespace
{
/// deal.II's objects, for as long as it takes to make a view.
template <int dim>
class DimensionalGrid
{
public:
  explicit DimensionalGrid(const Grid::Implementation &recipe)
      : coarse(recipe.coarse), circles(recipe.circles), bubbles_per_edge(recipe.bubbles_per_edge),
        mesh(make_triangulation<dim>(coarse, circles, recipe.refinements, recipe.work, recipe.comm,
                                     recipe.leaves)),
        dofs(*mesh.triangulation)
  {
    distribute_elements(dofs, bubbles_per_edge);
    if (!coarse.seams.empty())
      constrain_periodic_sides();
    constraints.close();
  }

  GridView view() const
  {
    GridView result = copy_to_arrays(coarse, mesh, dofs, bubbles_per_edge);
    collectively(result.unknowns.comm, [&] { check_not_inverted(result.mesh, circles); });
    join_far_neighbors(coarse, result.mesh);
    if (!coarse.bulges.empty())
      collectively(result.unknowns.comm, [&] { follow_curves(coarse, result.mesh); });
    if (!coarse.seams.empty())
      merge_periodic_unknowns(result.unknowns);
    settle_hanging_nodes(result);
    return result;
  }

private:
  void merge_periodic_unknowns(Unknowns &unknowns) const
  {
    std::vector<int> masters(unknowns.n_owned);
    for (int i = 0; i < unknowns.n_owned; ++i)
    {
      const auto *entries = constraints.get_constraint_entries(unknowns.global(i));
      masters[i] = entries != nullptr ? unknowns.local(entries->front().first) : i;
    }
    unknowns = merge_unknowns(std::move(unknowns), masters);
  }

  /// DoFTools::make_periodicity_constraints() would need the enrichment's shape functions, and
  /// knows no triangles.
  void constrain_periodic_sides()
  {
    const auto [cells, unknowns] = copy_to_arrays(coarse, mesh, dofs, bubbles_per_edge);
    dealii::IndexSet relevant = dofs.locally_owned_dofs();
    relevant.add_indices(unknowns.ghosts.begin(), unknowns.ghosts.end());
#if DEAL_II_VERSION_GTE(9, 6, 0)
    constraints.reinit(dofs.locally_owned_dofs(), relevant);
#else
    constraints.reinit(relevant);
#endif
    const std::vector<int> masters =
        periodic_masters(cells, unknowns, bubbles_per_edge, match_faces(cells, coarse));
    for (int i = 0; i < unknowns.n_local(); ++i)
      if (masters[i] != unknowns.global(i))
      {
        constraints.add_line(unknowns.global(i));
        constraints.add_entry(unknowns.global(i), masters[i], 1);
      }
  }

  const CoarseMesh &coarse;
  const std::vector<Circle> &circles;
  int bubbles_per_edge;
  RefinedMesh<dim> mesh;
  dealii::DoFHandler<dim> dofs;
  dealii::AffineConstraints<double> constraints;
};
} // namespace

GridView Grid::Implementation::make_view() const
{
  if (!leaves && coarse.dim > 1 &&
      (!coarse.is_plain_box() || coarse.cells[0].shape != box_shape(coarse.dim)))
    return share_view(coarse, circles, refinements, bubbles_per_edge, work, comm);
  if (coarse.dim == 1)
    return DimensionalGrid<1>(*this).view();
  return coarse.dim == 2 ? DimensionalGrid<2>(*this).view() : DimensionalGrid<3>(*this).view();
}

std::vector<int> vertex_unknowns(const LocalMesh &mesh, const Unknowns &unknowns)
{
  std::vector<int> indices(mesh.vertices.size());
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0, n = mesh.reference(cell).n_vertices(); v < n; ++v)
      indices[mesh.vertices_of(cell)[v]] = unknowns.of(cell)[v];
  return indices;
}

Grid::Grid(const CoarseMesh &coarse, const std::vector<Circle> &circles, const unsigned level,
           const int bubbles_per_edge, MPI_Comm comm, const std::vector<int> &work,
           std::shared_ptr<const Leaves> leaves)
{
  if (leaves && leaves->deepest() == 0)
    leaves.reset();
  self = std::make_unique<Implementation>(Implementation{coarse,
                                                         circles,
                                                         coarse.refinements + level,
                                                         bubbles_per_edge,
                                                         comm,
                                                         work,
                                                         std::move(leaves),
                                                         {}});
  self->first_view = self->make_view();
}

Grid::~Grid() = default;
Grid::Grid(Grid &&) noexcept = default;
Grid &Grid::operator=(Grid &&) noexcept = default;

void Grid::refine()
{
  ++self->refinements;
  self->first_view.reset();
}

GridView Grid::view() const
{
  return self->first_view ? *std::exchange(self->first_view, std::nullopt) : self->make_view();
}

const CoarseMesh &Grid::coarse() const
{
  return self->coarse;
}
} // namespace bmz

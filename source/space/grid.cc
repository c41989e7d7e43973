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

namespace bmz
{
/// Hides the dimension, which deal.II's types carry.
class Grid::Implementation
{
public:
  explicit Implementation(const CoarseMesh &coarse) : coarse(coarse) {}
  virtual ~Implementation() = default;
  Implementation(const Implementation &) = delete;
  Implementation &operator=(const Implementation &) = delete;

  virtual void refine() = 0;
  virtual GridView view() const = 0;

  const CoarseMesh &coarse;
};

namespace
{
/// Holds nothing but the recipe for its view.
class SharedOutGrid final : public Grid::Implementation
{
public:
  SharedOutGrid(const CoarseMesh &coarse, std::vector<Circle> circles, const unsigned refinements,
                const int bubbles_per_edge, std::vector<int> work, MPI_Comm comm)
      : Implementation(coarse), circles(std::move(circles)), refinements(refinements),
        bubbles_per_edge(bubbles_per_edge), work(std::move(work)), comm(comm)
  {
  }

  void refine() override { ++refinements; }
  GridView view() const override
  {
    return share_view(coarse, circles, refinements, bubbles_per_edge, work, comm);
  }

private:
  std::vector<Circle> circles;
  unsigned refinements;
  int bubbles_per_edge;
  std::vector<int> work;
  MPI_Comm comm;
};

template <int dim>
class DimensionalGrid final : public Grid::Implementation
{
public:
  DimensionalGrid(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                  const unsigned refinements, const int bubbles_per_edge,
                  const std::vector<int> &work, MPI_Comm comm,
 std::shared_ptr<const Leaves> leaves)
      : Implementation(coarse), circles(circles), bubbles_per_edge(bubbles_per_edge),
        mesh(make_triangulation<dim>(coarse, circles, refinements, work, comm, std::move(leaves))),
        dofs(*mesh.triangulation)
  {
    distribute();
  }

  void refine() override
  {
    mesh.triangulation->refine_global(1);
    ++mesh.root_level;
    distribute();
  }

  GridView view() const override
  {
    GridView result = copy_to_arrays(coarse, mesh, dofs, bubbles_per_edge);
    collectively(result.unknowns.comm, [&] { check_not_inverted(result.mesh, circles); });
    join_faces(match_faces(result.mesh, coarse), result.mesh);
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

  void distribute()
  {
    distribute_elements(dofs, bubbles_per_edge);

    constraints.clear();
    if (!coarse.seams.empty())
      constrain_periodic_sides();
    constraints.close();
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

  std::vector<Circle> circles;
  int bubbles_per_edge;
  RefinedMesh<dim> mesh;
  dealii::DoFHandler<dim> dofs;
  dealii::AffineConstraints<double> constraints;
};
} // namespace

std::vector<int> vertex_unknowns(const GridView &view)
{
  std::vector<int> indices(view.mesh.vertices.size());
  for (int cell = 0; cell < view.mesh.n_cells(); ++cell)
    for (int v = 0, n = view.mesh.reference(cell).n_vertices(); v < n; ++v)
      indices[view.mesh.vertices_of(cell)[v]] = view.unknowns.of(cell)[v];
  return indices;
}

Grid::Grid(const CoarseMesh &coarse, const std::vector<Circle> &circles, const unsigned level,
           const int bubbles_per_edge, MPI_Comm comm, const std::vector<int> &work,
           std::shared_ptr<const Leaves> leaves)
{
  const unsigned refinements = coarse.refinements + level;
  if (leaves && leaves->deepest() == 0)
    leaves.reset();
  if (!leaves && (!coarse.is_box() || coarse.cells[0].shape != box_shape(coarse.dim)))
    self = std::make_unique<SharedOutGrid>(coarse, circles, refinements, bubbles_per_edge, work, comm);
  else if (coarse.dim == 1)
    self = std::make_unique<DimensionalGrid<1>>(coarse, circles, refinements, bubbles_per_edge,
                                                work, comm, leaves);
  else if (coarse.dim == 2)
    self = std::make_unique<DimensionalGrid<2>>(coarse, circles, refinements, bubbles_per_edge,
                                                work, comm, leaves);
  else
    self = std::make_unique<DimensionalGrid<3>>(coarse, circles, refinements, bubbles_per_edge,
                                                work, comm, leaves);
}

Grid::~Grid() = default;
Grid::Grid(Grid &&) noexcept = default;
Grid &Grid::operator=(Grid &&) noexcept = default;

void Grid::refine()
{
  self->refine();
}

GridView Grid::view() const
{
  return self->view();
}

const CoarseMesh &Grid::coarse() const
{
  return self->coarse;
}
} // namespace bmz

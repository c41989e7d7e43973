#include "grid_triangulation.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/circles.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
bool is_simplex(const CoarseCell &cell)
{
  return reference_cell(cell.shape).simplex;
}

/// Moves each new vertex along its radius onto a circle.
template <int dim>
class CircleManifold : public dealii::FlatManifold<dim>
{
public:
  explicit CircleManifold(const Circle &circle) : radius(circle.radius)
  {
    for (int d = 0; d < dim; ++d)
      center[d] = circle.center[d];
  }

  std::unique_ptr<dealii::Manifold<dim>> clone() const override
  {
    return std::make_unique<CircleManifold>(*this);
  }

  dealii::Point<dim> project_to_manifold(const dealii::ArrayView<const dealii::Point<dim>> &,
                                         const dealii::Point<dim> &p) const override
  {
    return center + radius / p.distance(center) * (p - center);
  }

private:
  dealii::Point<dim> center;
  double radius;
};

/// Each coarse cell's index on level 0.
///
/// deal.II refines a quadrilateral correctly only if its opposite edges point the same way, and an
/// edge takes its direction from its first cell. So the triangles go last.
std::vector<int> number_roots(const CoarseMesh &coarse)
{
  std::vector<int> roots(coarse.cells.size());
  int next = 0;
  for (const bool triangles : {false, true})
    for (std::size_t c = 0; c < roots.size(); ++c)
      if (is_simplex(coarse.cells[c]) == triangles)
        roots[c] = next++;
  return roots;
}

template <int dim>
void create_roots(const CoarseMesh &coarse, const RefinedMesh<dim> &mesh)
{
  std::vector<dealii::Point<dim>> vertices(coarse.vertices.size());
  for (std::size_t v = 0; v < vertices.size(); ++v)
    for (int d = 0; d < dim; ++d)
      vertices[v][d] = coarse.vertices[v][d];

  std::vector<dealii::CellData<dim>> cells;
  cells.reserve(coarse.cells.size());
  const auto append = [&](const bool triangles)
  {
    for (const CoarseCell &cell : coarse.cells)
      if (is_simplex(cell) == triangles)
      {
        const int n = reference_cell(cell.shape).n_vertices();
        std::copy_n(cell.vertices.begin(), n, cells.emplace_back(n).vertices.begin());
      }
  };
  append(false);
  if (!coarse.is_box() && !cells.empty())
    dealii::GridTools::consistently_order_cells(cells);
  append(true);
  mesh.triangulation->create_triangulation(vertices, cells, dealii::SubCellData());
}

template <int dim>
void mark_boundary(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                   const RefinedMesh<dim> &mesh)
{
  const std::vector<int> circle_of_set = match_circles(coarse, circles);
  for (std::size_t c = 0; c < circles.size(); ++c)
    mesh.triangulation->set_manifold(c, CircleManifold<dim>(circles[c]));

  for (std::size_t index = 0; index < coarse.boundary.size(); ++index)
  {
    const BoundaryFace &boundary = coarse.boundary[index];
    // The cell may have been turned, so its side is known by its vertices.
    const CoarseCell &cell = coarse.cells[boundary.cell];
    const std::vector<int> &side = reference_cell(cell.shape).sides[boundary.side];
    for (auto face : mesh.root(boundary.cell)->face_iterators())
    {
      std::size_t n_shared = 0;
      for (const unsigned k : face->vertex_indices())
        for (const int v : side)
          n_shared += int(face->vertex_index(k)) == cell.vertices[v] ? 1 : 0;
      if (n_shared < side.size())
        continue;
      face->set_boundary_id(index);
      if (circle_of_set[boundary.part_set] != no_circle)
        face->set_manifold_id(circle_of_set[boundary.part_set]);
    }
  }
}

template <int dim>
class Forest : public dealii::parallel::distributed::Triangulation<dim>
{
  using Base = dealii::parallel::distributed::Triangulation<dim>;

public:
  using Base::Base;

  /// Loading a forest ends with a round that flags no cell. Smoothing those flags would take a
  /// fifth of the time that a large box needs.
  bool prepare_coarsening_and_refinement() override
  {
    for (const auto &cell : this->active_cell_iterators())
      if (cell->refine_flag_set() || cell->coarsen_flag_set())
        return Base::prepare_coarsening_and_refinement();
    return false;
  }
};

/// Tells p4est of a box's periodic sides, so that its ghosts reach across them.
template <int dim>
void join_seams(const CoarseMesh &coarse, const RefinedMesh<dim> &mesh)
{
  std::vector<dealii::GridTools::PeriodicFacePair<typename Forest<dim>::cell_iterator>> pairs;
  for (const Seam &seam : coarse.seams)
    for (const std::array<int, 2> &faces : seam.faces)
    {
      auto &pair = pairs.emplace_back();
      for (int k = 0; k < 2; ++k)
      {
        pair.cell[k] = mesh.root(coarse.boundary[faces[k]].cell);
        pair.face_idx[k] = coarse.boundary[faces[k]].side;
      }
      // The code for two faces that run the same way.
      pair.orientation = DEAL_II_VERSION_GTE(9, 7, 0) ? 0 : 1;
    }
  if (!pairs.empty())
    mesh.triangulation->add_periodicity(pairs);
}

/// Loads the finished forest. refine_global() would balance and partition every level on the way.
/// @p work, if not empty, has an entry for each coarse cell.
template <int dim>
void refine_at_once(Forest<dim> &triangulation, const unsigned level, const std::vector<int> &work)
{
  if (level == 0 && work.empty())
    return;
  using P4est = dealii::internal::p4est::functions<dim>;
  using Trees = typename dealii::internal::p4est::types<dim>::forest;
  const std::unique_ptr<Trees, decltype(&P4est::destroy)> trees(
      P4est::new_forest(triangulation.get_p4est()->mpicomm, triangulation.get_p4est()->connectivity,
                        0, int(level), 1, 0, nullptr, nullptr),
      &P4est::destroy);
  if (!work.empty())
  {
    std::vector<int> by_tree;
    for (const auto root : triangulation.get_p4est_tree_to_coarse_cell_permutation())
      by_tree.push_back(work[root]);
    trees->user_pointer = by_tree.data();
    P4est::partition(trees.get(), 1,
                     [](Trees *owner, const p4est_topidx_t tree, auto * /*leaf*/)
                     { return static_cast<const int *>(owner->user_pointer)[tree]; });
  }
  triangulation.load(trees.get());
}

/// The same for a mesh with leaves, of which each rank gets as many.
template <int dim>
void refine_into_leaves(const RefinedMesh<dim> &mesh)
{
  using P4est = dealii::internal::p4est::functions<dim>;
  using Trees = typename dealii::internal::p4est::types<dim>::forest;
  auto &triangulation = static_cast<Forest<dim> &>(*mesh.triangulation);
  const std::unique_ptr<Trees, decltype(&P4est::destroy)> trees(
      P4est::new_forest(triangulation.get_p4est()->mpicomm, triangulation.get_p4est()->connectivity,
                        0, mesh.root_level, 1, 0, nullptr, nullptr),
      &P4est::destroy);
  trees->user_pointer = const_cast<RefinedMesh<dim> *>(&mesh); // NOLINT(*-const-cast)
  const auto is_refined = [](Trees *owner, const p4est_topidx_t tree, auto *quadrant) -> int
  {
    const auto &self = *static_cast<const RefinedMesh<dim> *>(owner->user_pointer);
    // Without triangles, the roots stand in the order of the coarse mesh.
    std::uint64_t id = static_cast<const Forest<dim> &>(*self.triangulation)
                           .get_p4est_tree_to_coarse_cell_permutation()[tree];
    for (int level = 1; level <= self.root_level; ++level)
      id = (id << dim) + P4est::quadrant_ancestor_id(quadrant, level);
    Leaves::Place place = Leaves::place_of_root(id);
    const int depth = quadrant->level - self.root_level;
    for (int k = 1; k <= depth; ++k)
      place += self.leaves->span(k) * P4est::quadrant_ancestor_id(quadrant, self.root_level + k);
    return self.leaves->depths()[self.leaves->at(place)] > depth ? 1 : 0;
  };
  P4est::refine(trees.get(), 1, is_refined, nullptr);
  P4est::partition(trees.get(), 1, nullptr);
  triangulation.load(trees.get());
}

template <int dim>
RefinedMesh<dim> distributed_mesh(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                                  const unsigned refinements, const std::vector<int> &work,
                                  MPI_Comm comm, std::shared_ptr<const Leaves> leaves)
{
  RefinedMesh<dim> mesh{std::make_unique<Forest<dim>>(comm), number_roots(coarse), false,
                        int(refinements), std::move(leaves)};
  create_roots(coarse, mesh);
  mark_boundary(coarse, circles, mesh);
  join_seams(coarse, mesh);
  if (mesh.leaves)
    refine_into_leaves(mesh);
  else
    refine_at_once(static_cast<Forest<dim> &>(*mesh.triangulation), refinements, work);
  return mesh;
}

/// A triangulation that every rank holds whole, and that is refined level by level into leaves.
template <int dim>
class SharedForest : public dealii::parallel::shared::Triangulation<dim>
{
  using Base = dealii::parallel::shared::Triangulation<dim>;

public:
  explicit SharedForest(MPI_Comm comm)
      : Base(comm, Base::none, false, Base::partition_custom_signal)
  {
  }

  /// The leaves are balanced already.
  bool prepare_coarsening_and_refinement() override { return false; }
};

/// Each rank owns an equal run of the leaves' ids.
template <int dim>
RefinedMesh<dim> shared_leaves(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                               const unsigned refinements, MPI_Comm comm,
                               std::shared_ptr<const Leaves> leaves)
{
  RefinedMesh<dim> mesh{std::make_unique<SharedForest<dim>>(comm), number_roots(coarse), true,
                        int(refinements), std::move(leaves)};
  const auto for_all = [&](const auto &visit)
  {
    for (std::uint32_t origin = 0; origin < coarse.cells.size(); ++origin)
      for_each_cell(mesh, origin, visit);
  };
  const auto partition = [&, ranks = std::uint64_t(n_ranks(comm))]
  {
    for_all([&](const auto &cell, const std::uint32_t id)
            { cell->set_subdomain_id(id * ranks / mesh.leaves->size()); });
  };
  const boost::signals2::scoped_connection connection =
      mesh.triangulation->signals.post_refinement.connect(partition);

  create_roots(coarse, mesh);
  mark_boundary(coarse, circles, mesh);
  mesh.triangulation->refine_global(refinements);
  for (int depth = 0; depth < mesh.leaves->deepest(); ++depth)
  {
    for_all(
        [&](const auto &cell, const std::uint32_t id)
        {
          if (mesh.leaves->depths()[id] > depth)
            cell->set_refine_flag();
        });
    mesh.triangulation->execute_coarsening_and_refinement();
  }
  return mesh;
}

/// Every rank holds all cells, and owns a run of their ids with an equal share of the work.
template <int dim>
RefinedMesh<dim> shared_mesh(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                             const unsigned refinements, std::vector<int> work, MPI_Comm comm)
{
  work.resize(coarse.cells.size(), 1);
  using Shared = dealii::parallel::shared::Triangulation<dim>;
  const bool sees_all = !coarse.seams.empty() || !coarse.contacts.empty();
  RefinedMesh<dim> mesh{
      std::make_unique<Shared>(comm, Shared::none, !sees_all, Shared::partition_custom_signal),
      number_roots(coarse), sees_all, int(refinements)};
  const auto partition = [triangulation = mesh.triangulation.get(), roots = mesh.roots,
                          work = std::move(work), ranks = std::uint64_t(n_ranks(comm))]
  {
    const int level = int(triangulation->n_levels()) - 1;
    const std::uint64_t total = std::accumulate(work.begin(), work.end(), std::uint64_t{0})
                                << dim * level;
    std::uint64_t done = 0;
    for (std::uint32_t origin = 0; origin < roots.size(); ++origin)
      for_each_leaf<dim>({triangulation, 0, roots[origin]}, origin, level,
                         [&](const auto &cell, std::uint32_t /*id*/)
                         {
                           cell->set_subdomain_id(done * ranks / total);
                           done += work[origin];
                         });
  };
  mesh.triangulation->signals.create.connect(partition);
  mesh.triangulation->signals.post_refinement.connect(partition);

  create_roots(coarse, mesh);
  mark_boundary(coarse, circles, mesh);
  mesh.triangulation->refine_global(refinements);
  return mesh;
}
} // namespace

template <int dim>
RefinedMesh<dim> make_triangulation(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                                    const unsigned refinements, const std::vector<int> &work,
                                    MPI_Comm comm, std::shared_ptr<const Leaves> leaves)
{
  if constexpr (dim > 1)
    if (std::none_of(coarse.cells.begin(), coarse.cells.end(), is_simplex) &&
        (coarse.seams.empty() || coarse.is_plain_box()))
      return distributed_mesh<dim>(coarse, circles, refinements, work, comm, std::move(leaves));
  if (leaves)
    return shared_leaves<dim>(coarse, circles, refinements, comm, std::move(leaves));
  return shared_mesh<dim>(coarse, circles, refinements, work, comm);
}

template RefinedMesh<1> make_triangulation(const CoarseMesh &, const std::vector<Circle> &,
                                           unsigned, const std::vector<int> &, MPI_Comm,
                                           std::shared_ptr<const Leaves>);
template RefinedMesh<2> make_triangulation(const CoarseMesh &, const std::vector<Circle> &,
                                           unsigned, const std::vector<int> &, MPI_Comm,
                                           std::shared_ptr<const Leaves>);
template RefinedMesh<3> make_triangulation(const CoarseMesh &, const std::vector<Circle> &,
                                           unsigned, const std::vector<int> &, MPI_Comm,
                                           std::shared_ptr<const Leaves>);
} // namespace bmz

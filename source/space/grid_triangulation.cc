#include "grid_triangulation.h"
#include "uniform_forest.h"

#include <bmz/base/parallel.h>
#include <bmz/mesh/circles.h>

#include <deal.II/distributed/shared_tria.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold.h>
#include <deal.II/grid/tria_description.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
bool is_triangle(const CoarseCell &cell)
{
  return cell.shape == Shape::triangle;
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
      if (is_triangle(coarse.cells[c]) == triangles)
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
      if (is_triangle(cell) == triangles)
      {
        const int n = reference_cell(cell.shape).n_vertices();
        std::copy_n(cell.vertices.begin(), n, cells.emplace_back(n).vertices.begin());
      }
  };
  append(false);
  if (const bool is_box = coarse.plain_cells.empty(); !is_box && !cells.empty())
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

  for (const BoundaryFace &boundary : coarse.boundary)
  {
    // The cell may have been turned, so its side is known by its vertices.
    const CoarseCell &cell = coarse.cells[boundary.cell];
    const std::vector<int> &side = reference_cell(cell.shape).sides[boundary.side];
    for (const auto &face : mesh.root(boundary.cell)->face_iterators())
    {
      std::size_t n_shared = 0;
      for (const unsigned k : face->vertex_indices())
        for (const int v : side)
          n_shared += int(face->vertex_index(k)) == cell.vertices[v] ? 1 : 0;
      if (n_shared < side.size())
        continue;
      face->set_boundary_id(boundary.part_set);
      if (circle_of_set[boundary.part_set] != no_circle)
        face->set_manifold_id(circle_of_set[boundary.part_set]);
    }
  }
}

template <int dim>
RefinedMesh<dim> distributed_mesh(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                                  const unsigned refinements, const std::vector<int> &work,
                                  MPI_Comm comm)
{
  RefinedMesh<dim> mesh{std::make_unique<UniformForest<dim>>(comm), number_roots(coarse)};
  create_roots(coarse, mesh);
  mark_boundary(coarse, circles, mesh);
  static_cast<UniformForest<dim> &>(*mesh.triangulation).refine_to(refinements, work, comm);
  return mesh;
}

/// Every rank holds all cells, and owns a run of their ids with an equal share of the work.
RefinedMesh<2> shared_mesh(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                           const unsigned refinements, std::vector<int> work, MPI_Comm comm)
{
  work.resize(coarse.cells.size(), 1);
  using Triangulation = dealii::parallel::shared::Triangulation<2>;
  RefinedMesh<2> mesh{std::make_unique<Triangulation>(comm, Triangulation::none, true,
                                                      Triangulation::partition_custom_signal),
                      number_roots(coarse)};
  const auto partition = [&, ranks = std::uint64_t(n_ranks(comm))]
  {
    const int level = int(mesh.triangulation->n_levels()) - 1;
    const std::uint64_t total = std::accumulate(work.begin(), work.end(), std::uint64_t{0})
                                << 2 * level;
    std::uint64_t done = 0;
    for (std::uint32_t origin = 0; origin < coarse.cells.size(); ++origin)
      for_each_leaf<2>(mesh.root(origin), origin, level,
                       [&](const auto &cell, std::uint32_t /*id*/)
                       {
                         cell->set_subdomain_id(done * ranks / total);
                         done += work[origin];
                       });
  };
  auto &signals = mesh.triangulation->signals;
  const boost::signals2::scoped_connection on_creation = signals.create.connect(partition);
  const boost::signals2::scoped_connection on_refinement =
      signals.post_refinement.connect(partition);

  create_roots(coarse, mesh);
  mark_boundary(coarse, circles, mesh);
  mesh.triangulation->refine_global(refinements);
  return mesh;
}
} // namespace

template <int dim>
RefinedMesh<dim> refine(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                        const unsigned refinements, const std::vector<int> &work, MPI_Comm comm)
{
  if constexpr (dim == 2)
    if (std::any_of(coarse.cells.begin(), coarse.cells.end(), is_triangle))
      return shared_mesh(coarse, circles, refinements, work, comm);
  return distributed_mesh<dim>(coarse, circles, refinements, work, comm);
}

template RefinedMesh<2> refine(const CoarseMesh &, const std::vector<Circle> &, unsigned,
                               const std::vector<int> &, MPI_Comm);
template RefinedMesh<3> refine(const CoarseMesh &, const std::vector<Circle> &, unsigned,
                               const std::vector<int> &, MPI_Comm);
} // namespace bmz

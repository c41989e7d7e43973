#pragma once

#include <bmz/mesh/coarse_mesh.h>

#include <deal.II/grid/tria.h>

#include <memory>

namespace bmz
{
/// A CoarseMesh, refined and shared among the ranks. A face's boundary id is its coarse face.
template <int dim>
struct RefinedMesh
{
  std::unique_ptr<dealii::Triangulation<dim>> triangulation;
  /// For each cell of the CoarseMesh, its index on the triangulation's level 0.
  std::vector<int> roots;
  /// Whether no cell is artificial, however far it lies from the rank's own.
  bool sees_all = false;

  typename dealii::Triangulation<dim>::cell_iterator root(const std::size_t origin) const
  {
    return {triangulation.get(), 0, roots[origin]};
  }
};

/// Quadrilaterals and hexahedra go on p4est. Intervals, triangles, and files with periodic sides
/// go in a triangulation that every rank holds whole.
template <int dim>
RefinedMesh<dim> make_triangulation(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                                    unsigned refinements, const std::vector<int> &work,
                                    MPI_Comm comm);

/// Calls @p visit(leaf, id) for the descendants of @p cell on the level @p level, where this rank
/// has them. Child k of the cell with the number n gets the number 2^dim n + k.
template <int dim, typename Visit>
void for_each_leaf(const dealii::TriaIterator<dealii::CellAccessor<dim>> &cell,
                   const std::uint32_t id, const int level, const Visit &visit)
{
  if (cell->level() == level)
    visit(cell, id);
  else if (cell->has_children())
    for (unsigned k = 0; k < 1U << dim; ++k)
      for_each_leaf<dim>(cell->child(k), (id << dim) + k, level, visit);
}
} // namespace bmz

#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/mesh/leaves.h>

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
  /// The level up to which all cells are refined, and what grows from there. Null for nothing.
  int root_level = 0;
  std::shared_ptr<const Leaves> leaves{};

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
                                    MPI_Comm comm, std::shared_ptr<const Leaves> leaves);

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

/// Calls @p visit(leaf, id) for the active descendants of a @p cell that begins at a @p place. One
/// that has yet to be refined gets the id of its first leaf.
template <int dim, typename Visit>
void for_each_active(const dealii::TriaIterator<dealii::CellAccessor<dim>> &cell,
                     const Leaves &leaves, const Leaves::Place place, const int depth,
                     const Visit &visit)
{
  if (!cell->has_children())
    return visit(cell, leaves.at(place));
  for (unsigned k = 0; k < 1U << dim; ++k)
    for_each_active<dim>(cell->child(k), leaves, place + k * leaves.span(depth + 1), depth + 1,
                         visit);
}

/// Calls @p visit(cell, id) for the active cells within one cell of the coarse mesh.
template <int dim, typename Visit>
void for_each_cell(const RefinedMesh<dim> &mesh, const std::uint32_t origin, const Visit &visit)
{
  if (!mesh.leaves)
    return for_each_leaf<dim>(mesh.root(origin), origin, mesh.root_level, visit);
  for_each_leaf<dim>(
      mesh.root(origin), origin, mesh.root_level,
      [&](const auto &root, const std::uint32_t id)
      { for_each_active<dim>(root, *mesh.leaves, Leaves::place_of_root(id), 0, visit); });
}
} // namespace bmz

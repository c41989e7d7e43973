#pragma once

#include <bmz/space/grid.h>

#include "grid_triangulation.h"

#include <deal.II/dofs/dof_handler.h>

namespace bmz
{
/// Where a cell stands in the triangulation.
struct Address
{
  int level, index;
};

/// Unknowns::of_cells as global indices, for the cells of @p mesh at their @p addresses.
template <int dim>
std::vector<int> global_indices(const dealii::DoFHandler<dim> &dofs,
                                const std::vector<Address> &addresses, const LocalMesh &mesh,
                                int bubbles_per_edge, int stride);

/// The own and the ghost cells with their unknowns, before any constraint. Collective.
template <int dim>
GridView copy_to_arrays(const CoarseMesh &coarse, const RefinedMesh<dim> &refined,
                        const dealii::DoFHandler<dim> &dofs, int bubbles_per_edge);
} // namespace bmz

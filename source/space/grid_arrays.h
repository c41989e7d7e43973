#pragma once

#include <bmz/space/grid.h>

#include "grid_triangulation.h"

#include <deal.II/dofs/dof_handler.h>

namespace bmz
{
/// The own and the ghost cells with their unknowns, before any constraint. Collective.
template <int dim>
GridView copy_to_arrays(const CoarseMesh &coarse, const RefinedMesh<dim> &refined,
                        const dealii::DoFHandler<dim> &dofs, int bubbles_per_edge);
} // namespace bmz

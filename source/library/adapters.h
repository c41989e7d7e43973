#pragma once

#include <bmz/base/field.h>
#include <bmz/mesh/plain_mesh.h>

#include <deal.II/base/function.h>
#include <deal.II/dofs/dof_handler.h>
#include <deal.II/lac/vector.h>

/// From a user's deal.II objects to the solver's input. Each function throws InputError.
namespace bmz::adapters
{
/// The active cells in their order.
template <int dim>
PlainMesh plain_mesh(const dealii::Triangulation<dim> &mesh);

/// The components of @p function. If there is a @p clock, it is called with the time first.
template <int dim>
std::vector<Field> velocity(const dealii::Function<dim> &function,
                            const std::function<void(double)> &clock);

/// dim components of a finite element field on the mesh that @p coarse was made from.
template <int dim>
std::vector<Field> velocity(const dealii::DoFHandler<dim> &dof_handler,
                            const dealii::Vector<double> &field, unsigned int first_component,
                            const CoarseMesh &coarse);

/// Where each unknown of a scalar space lives, on cells with straight sides.
template <int dim>
std::vector<dealii::Point<dim>> support_points(const dealii::DoFHandler<dim> &dof_handler);
} // namespace bmz::adapters

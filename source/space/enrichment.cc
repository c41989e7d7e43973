#include "enrichment.h"

#include <deal.II/dofs/dof_accessor.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/hp/fe_collection.h>

#include <algorithm>
#include <stdexcept>

namespace bmz
{
namespace
{
template <int dim>
dealii::FiniteElementData<dim> layout(const ElementShape<dim> &shape, const unsigned bubbles)
{
  std::vector<unsigned> per_object(dim + 1, bubbles);
  per_object.front() = per_object.back() = 0;
  if (dim == 3 && shape.is_simplex())
    per_object = {1, 0, bubbles, 0};
  return {per_object, shape, 1, 1, dealii::FiniteElementData<dim>::H1};
}

/// The element of each shape that occurs: linear functions and the enrichment. The quadrilateral's
/// comes first.
template <int dim>
dealii::hp::FECollection<dim> make_elements(const dealii::Triangulation<dim> &triangulation,
                                            const int bubbles_per_edge)
{
  dealii::hp::FECollection<dim> elements;
  const auto add_if_present = [&](const ElementShape<dim> &shape, const auto &make_linear)
  {
    const auto &shapes = triangulation.get_reference_cells();
    if (std::find(shapes.begin(), shapes.end(), shape) != shapes.end())
      elements.push_back(
          dealii::FESystem<dim>(make_linear(), 1, Enrichment<dim>(shape, bubbles_per_edge), 1));
  };
  add_if_present(dealii::ReferenceCells::get_hypercube<dim>(), [] { return dealii::FE_Q<dim>(1); });
  if (dim == 3 && elements.size() == 0)
    elements.push_back(
        Enrichment<dim>(dealii::ReferenceCells::get_simplex<dim>(), bubbles_per_edge));
  if constexpr (dim == 2)
    add_if_present(dealii::ReferenceCells::get_simplex<dim>(),
                   [] { return dealii::FE_SimplexP<dim>(1); });
  return elements;
}
} // namespace

template <int dim>
Enrichment<dim>::Enrichment(const ElementShape<dim> &shape, const unsigned bubbles_per_edge)
    : Base(layout<dim>(shape, bubbles_per_edge), std::vector<bool>(1, false),
           std::vector<dealii::ComponentMask>(1, dealii::ComponentMask(1, true))),
      bubbles(bubbles_per_edge)
{
}

template <int dim>
std::string Enrichment<dim>::get_name() const
{
  return "Enrichment<" + std::to_string(dim) + ">(" + this->reference_cell().to_string() + ", " +
         std::to_string(bubbles) + ")";
}

template <int dim>
auto Enrichment<dim>::clone() const -> std::unique_ptr<Base>
{
  return std::make_unique<Enrichment>(this->reference_cell(), bubbles);
}

template <int dim>
auto Enrichment<dim>::hp_line_dof_identities(const Base &other) const -> Identities
{
  Identities identities;
  for (unsigned k = 0; k < std::min(this->n_dofs_per_line(), other.n_dofs_per_line()); ++k)
    identities.emplace_back(k, k);
  return identities;
}

template <int dim>
auto Enrichment<dim>::hp_vertex_dof_identities(const Base &) const -> Identities
{
  return {};
}

template <int dim>
dealii::FiniteElementDomination::Domination Enrichment<dim>::compare_for_domination(const Base &,
                                                                                    unsigned) const
{
  return dealii::FiniteElementDomination::either_element_can_dominate;
}

template <int dim>
dealii::UpdateFlags Enrichment<dim>::requires_update_flags(const dealii::UpdateFlags flags) const
{
  return flags;
}

template <int dim>
auto Enrichment<dim>::get_data(dealii::UpdateFlags, const Mapping &,
                               const dealii::Quadrature<dim> &, Output &) const
    -> std::unique_ptr<InternalData>
{
  throw std::logic_error("The enrichment has no shape functions: its bubbles come from the zoom.");
}

template <int dim>
void distribute_elements(dealii::DoFHandler<dim> &dofs, const int bubbles_per_edge)
{
  const auto elements = make_elements(dofs.get_triangulation(), bubbles_per_edge);
  if (elements.size() > 1)
    for (const auto &cell : dofs.active_cell_iterators())
      if (cell->is_locally_owned())
        cell->set_active_fe_index(cell->reference_cell().is_simplex() ? 1 : 0);
  dofs.distribute_dofs(elements);
}

template void distribute_elements(dealii::DoFHandler<1> &, int);
template void distribute_elements(dealii::DoFHandler<2> &, int);
template void distribute_elements(dealii::DoFHandler<3> &, int);
template class Enrichment<1>;
template class Enrichment<2>;
template class Enrichment<3>;
} // namespace bmz

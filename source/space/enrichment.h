#pragma once

#include <deal.II/dofs/dof_handler.h>
#include <deal.II/fe/fe.h>

namespace bmz
{
/// deal.II's ReferenceCell, which is a template from 9.8 on.
template <int dim>
using ElementShape = std::decay_t<decltype(dealii::ReferenceCells::get_hypercube<dim>())>;

/// The patch bubbles as a deal.II element: some unknowns on each edge and, in 3D, on each face.
/// In 1D it has none. A tetrahedron's has none on its edges, and holds the vertices' unknowns too:
/// FESystem of deal.II 9.4 writes out of bounds if triangular faces have unknowns.
///
/// It has no shape functions, since the bubbles depend on the coefficients and come from the zoom,
/// and no unknowns inside the cell, since those are condensed. A DoFHandler numbers it, and
/// FEValues refuses it.
template <int dim>
class Enrichment : public dealii::FiniteElement<dim>
{
  using Base = dealii::FiniteElement<dim>;
  using InternalData = typename Base::InternalDataBase;
  using Mapping = dealii::Mapping<dim>;
  using MappingInternalData = typename Mapping::InternalDataBase;
  using MappingData = dealii::internal::FEValuesImplementation::MappingRelatedData<dim, dim>;
  using Output = dealii::internal::FEValuesImplementation::FiniteElementRelatedData<dim, dim>;
  using CellIterator = typename dealii::Triangulation<dim>::cell_iterator;
  using Identities = std::vector<std::pair<unsigned, unsigned>>;

public:
  Enrichment(const ElementShape<dim> &shape, unsigned bubbles_per_edge);

  std::string get_name() const override;
  std::unique_ptr<Base> clone() const override;

  /// A triangle and a quadrilateral share the bubbles of their common edge.
  Identities hp_line_dof_identities(const Base &other) const override;
  Identities hp_vertex_dof_identities(const Base &other) const override;
  dealii::FiniteElementDomination::Domination compare_for_domination(const Base &other,
                                                                     unsigned codim) const override;

  dealii::UpdateFlags requires_update_flags(dealii::UpdateFlags flags) const override;

private:
  unsigned bubbles;

  std::unique_ptr<InternalData> get_data(dealii::UpdateFlags, const Mapping &,
                                         const dealii::Quadrature<dim> &, Output &) const override;

  // Out of reach, because get_data() throws.
  void fill_fe_values(const CellIterator &, dealii::CellSimilarity::Similarity,
                      const dealii::Quadrature<dim> &, const Mapping &, const MappingInternalData &,
                      const MappingData &, const InternalData &, Output &) const override
  {
  }
  void fill_fe_subface_values(const CellIterator &, unsigned, unsigned,
                              const dealii::Quadrature<dim - 1> &, const Mapping &,
                              const MappingInternalData &, const MappingData &,
                              const InternalData &, Output &) const override
  {
  }
};

/// Numbers the linear functions and the enrichment on each cell. Collective.
template <int dim>
void distribute_elements(dealii::DoFHandler<dim> &dofs, int bubbles_per_edge);
} // namespace bmz

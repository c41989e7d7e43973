#include "contact_fluxes.h"

#include "slope_flux.h"

#include <bmz/base/sum_of.h>

namespace bmz
{
namespace
{
int n_corners(const Space &space, const SpaceContact &contact)
{
  return space.mesh.reference(contact.banks[0].cell).n_side_vertices();
}

VertexFluxes::Node corner_node(const Space &space, const SpaceContact &contact, const int bank,
                               const int k)
{
  return VertexFluxes::node(space, contact.banks[bank].cell, contact.functions[bank][k]);
}
} // namespace

void ContactFluxes::sample(const double time, const FanRows &rows, std::vector<Vector> &residuals)
{
  for (const SpaceContact &contact : d.contacts.own())
  {
    entries.push_back({contact, {d, contact, time}});
    const ContactTerms &terms = entries.back().terms;
    for (const int bank : {0, 1})
      for (int k = 0; k < n_corners(d, contact); ++k)
        if (const int vertex =
                d.mesh.vertices_of(contact.banks[bank].cell)[contact.functions[bank][k]];
            rows.holds(vertex))
        {
          const int i = bank * terms.size() / 2 + k;
          residuals[d.contacts.fan(vertex)][terms.unknown(i)] += sum_of(
              0, terms.size(), [&](int j) { return terms.entry(i, j) * w[terms.unknown(j)]; });
        }
  }
}

void ContactFluxes::add_faces(const double time, VertexFluxes &vertices)
{
  for (auto &[contact, terms, total, weight] : entries)
  {
    if (!contact.is_tied)
      continue;
    const std::array<SlopeFlux, 2> slopes = {slope_flux(d, contact.banks[0], w, time),
                                             slope_flux(d, contact.banks[1], w, time)};
    // The cell that conducts less knows the flux better.
    const double first = slopes[1].conductance / (slopes[0].conductance + slopes[1].conductance);
    weight = first * slopes[0].conductance;
    for (int k = 0; k < n_corners(d, contact); ++k)
    {
      const double estimate =
          first * (terms.carried(0, k, w) + slopes[0].outflows[contact.functions[0][k]]) +
          weight / slopes[1].conductance *
              (terms.carried(1, k, w) - slopes[1].outflows[contact.functions[1][k]]);
      total += estimate;
      vertices.add_face(corner_node(d, contact, 0, k), corner_node(d, contact, 1, k).fan, estimate,
                        weight);
      for (const int bank : {0, 1})
        vertices.add_conductance(corner_node(d, contact, bank, k), slopes[bank].conductance);
    }
  }
}

void ContactFluxes::report(const VertexFluxes &vertices, BoundaryFluxes &fluxes) const
{
  auto bank_face = d.banks.begin();
  for (const auto &[contact, terms, estimate, weight] : entries)
  {
    double flux = contact.is_tied ? estimate : terms.flux(w);
    for (int k = 0; contact.is_tied && k < n_corners(d, contact); ++k)
      flux += weight *
              vertices.correction(corner_node(d, contact, 0, k), corner_node(d, contact, 1, k).fan);
    for (const int bank : {0, 1})
    {
      const double sign = bank == 0 ? 1 : -1;
      double carried = 0;
      for (int k = 0; k < n_corners(d, contact); ++k)
        carried += terms.carried(bank, k, w);
      add_to_parts(bank_face++->label, sign * flux, fluxes.by_part);
      fluxes.diffusive.push_back(sign * (flux - carried));
    }
  }
}
} // namespace bmz

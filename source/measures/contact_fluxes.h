#pragma once

#include "vertex_fluxes.h"

#include <bmz/measures/boundary_fluxes.h>
#include <bmz/system/contact_terms.h>

namespace bmz
{
/// The fluxes through the own contacts, for a stage's solution. The arguments must outlive the
/// object.
class ContactFluxes
{
public:
  ContactFluxes(const DiscreteProblem &discrete, const Vector &w) : d(discrete), w(w) {}

  /// Adds the contacts' terms to the @p residuals of the vertices that the @p rows hold.
  void sample(double time, const FanRows &rows, std::vector<Vector> &residuals);
  /// Tells the @p vertices of the tied contacts.
  void add_faces(double time, VertexFluxes &vertices);
  /// Adds both banks of each contact to the @p fluxes, once the @p vertices are solved.
  void report(const VertexFluxes &vertices, BoundaryFluxes &fluxes) const;

private:
  struct Entry
  {
    const SpaceContact &contact;
    ContactTerms terms;
    /// For tied banks: of the total flux out of the first.
    double estimate = 0, weight = 0;
  };

  const DiscreteProblem &d;
  const Vector &w;
  std::vector<Entry> entries;
};
} // namespace bmz

#include "contact_fluxes.h"
#include "slope_flux.h"

#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/measures/boundary_fluxes.h>
#include <bmz/measures/piece_fluxes.h>
#include <bmz/sampling/sampling.h>
#include <bmz/system/dirichlet_face.h>
#include <bmz/system/face_data.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// An own face's outward flux, as far as the face alone can tell.
struct FaceFlux
{
  const LabeledFace *face = nullptr;
  double advective = 0, diffusive = 0;
  /// On a Dirichlet face, for each vertex: an estimate of −∫ ε ∂u/∂n φ, and how likely the face is
  /// to carry the part of it that the estimate misses.
  std::array<double, most_side_vertices> estimates{};
  double weight = 0;
  /// There also: ∫ a·n φ, and how much more that carries with the face's own data than with u.
  AtSidePoints<> flows{}, surpluses{};
};

FaceFlux face_flux(const ImplicitSystem &system, const Vector &w, const double time,
                   const LabeledFace &face)
{
  const DiscreteProblem &d = system.discrete;
  const SideIntegrals &side = system.cell_systems().side(face);
  const auto points = SamplePoints::on_side(d.mesh, face.cell, face.side);
  const int n_points = static_cast<int>(points.size());
  CellVector u{};
  d.gather(face.cell, w, u.data());

  FaceFlux result{&face};
  const std::array<double, most_side_vertices> outflow =
      side.normal_components(points.evaluate(d.problem.coefficients.velocity, time).data());
  for (int i = 0; i < side.n_functions(); ++i)
    result.advective += u[side.function(i)] * side.moment(i, outflow.data());
  if (!d.is_dirichlet(face))
  {
    result.advective += system.inflow_vertices().outflow(face, w);
    const AtSidePoints<> g = face_data(d, face, &Condition::value, time);
    const AtSidePoints<> alpha = face_data(d, face, &Condition::alpha, time);
    for (int i = 0; i < side.n_functions(); ++i)
      result.diffusive += u[side.function(i)] * side.moment(i, alpha.data()) -
                          (i < n_points ? side.moment(i, g.data()) : 0);
    return result;
  }

  const SlopeFlux slope = slope_flux(d, face, w, time);
  double leaving = 0;
  for (int i = 0; i < n_points; ++i)
  {
    result.estimates[i] = slope.outflows[side.function(i)];
    leaving += result.flows[i] = side.moment(i, outflow.data());
  }
  result.weight = std::max(leaving, 0.0) + slope.conductance;
  return result;
}

/// Calls @p visit with each Dirichlet face, each of its vertices, and that vertex's node.
template <typename Visit>
void for_vertices(const DiscreteProblem &d, std::vector<FaceFlux> &faces, const Visit &visit)
{
  for (FaceFlux &entry : faces)
    if (d.is_dirichlet(*entry.face))
    {
      const auto &corners = d.space(entry.face->cell).element.cell.sides[entry.face->side];
      for (std::size_t k = 0; k < corners.size(); ++k)
        visit(entry, k, VertexFluxes::node(d, entry.face->cell, corners[k]));
    }
}

void add_up(const DiscreteProblem &d, std::vector<Vector> &by_fan)
{
  for (Vector &values : by_fan)
  {
    d.unknowns.add_to_owners(values.data());
    d.unknowns.update_ghosts(values.data());
  }
}

/// A vertex between two Dirichlet conditions has one value for both. Each face is to count the flow
/// of its own data, and those that the flow crosses share the difference, so the sum stays
/// in each fan.
void count_own_data(const DiscreteProblem &d, const Vector &w, const double time,
                    std::vector<FaceFlux> &faces)
{
  std::vector<Vector> surplus(d.contacts.n_fans, Vector(d.unknowns.n_local(), 0.0));
  std::vector<Vector> crossing = surplus;
  std::optional<DirichletFace> data;
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const VertexFluxes::Node &node)
               {
                 const auto [i, fan] = node;
                 if (k == 0)
                   data.reset();
                 // No stage needs the data at this time, so they may be singular there.
                 if (!data && entry.flows[k] != 0)
                   attempt([&] { data.emplace(d, *entry.face, time); });
                 entry.surpluses[k] = data ? (data->coefficients[k] - w[i]) * entry.flows[k] : 0;
                 surplus[fan][i] += entry.surpluses[k];
                 crossing[fan][i] += std::abs(entry.flows[k]);
               });
  add_up(d, surplus);
  add_up(d, crossing);
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const VertexFluxes::Node &node)
               {
                 if (const auto [i, fan] = node; entry.flows[k] != 0)
                   entry.advective += entry.surpluses[k] -
                                      surplus[fan][i] * std::abs(entry.flows[k]) / crossing[fan][i];
               });
}

/// What the equations leave over at the Dirichlet vertices, and in each fan of a tied one.
std::vector<Vector> residuals(const ImplicitSystem &system, const Vector &w, const double time,
                              ContactFluxes &contacts)
{
  const DiscreteProblem &d = system.discrete;
  const FanRows &rows = system.cell_systems().fan_rows;
  std::vector<Vector> by_fan(d.contacts.n_fans, Vector(d.unknowns.n_local(), 0.0));
  for (const auto &vertices : system.dirichlet.vertices)
    for (const VertexUnknown &vertex : vertices)
      if (!rows.holds(vertex.vertex))
        by_fan[0][vertex.index] = system.force(vertex.index, w);
  rows.add_residuals(w, by_fan);
  contacts.sample(time, rows, by_fan);
  return by_fan;
}
} // namespace

BoundaryFluxes boundary_fluxes(const ImplicitSystem &system, const Vector &w, const double time)
{
  const DiscreteProblem &d = system.discrete;
  std::vector<FaceFlux> faces;
  faces.reserve(d.faces.size());
  ContactFluxes contacts(d, w);
  std::optional<VertexFluxes> vertices;
  collectively(d.comm(),
               [&]
               {
                 for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
                   faces.push_back(face_flux(system, w, time, d.faces[f]));
                 vertices.emplace(d, residuals(system, w, time, contacts));
                 contacts.add_faces(time, *vertices);
               });
  for_vertices(d, faces,
               [&](const FaceFlux &entry, const std::size_t k, const VertexFluxes::Node &node) {
                 vertices->add_face(node, VertexFluxes::outside, entry.estimates[k], entry.weight);
               });
  vertices->solve();
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const VertexFluxes::Node &node)
               {
                 entry.diffusive +=
                     entry.estimates[k] +
                     entry.weight * vertices->correction(node, VertexFluxes::outside);
               });
  const std::vector<Condition> &conditions = d.problem.boundary.conditions();
  if (d.method.data == Data::projected &&
      std::count_if(conditions.begin(), conditions.end(),
                    [](const Condition &condition)
                    { return condition.kind == ConditionKind::dirichlet; }) > 1)
    count_own_data(d, w, time, faces);

  BoundaryFluxes fluxes;
  fluxes.by_part.assign(d.problem.boundary.part_names().size() + 1, 0.0);
  const auto add = [&](const FaceFlux &entry)
  {
    const LabeledFace &face = *entry.face;
    const double flux = entry.advective + entry.diffusive;
    fluxes.diffusive.push_back(entry.diffusive);
    fluxes.total += flux;
    if (face.pieces.empty())
      return add_to_parts(face.label, flux, fluxes.by_part);
    const std::vector<double> fractions =
        piece_fluxes(d, face, system.cell_systems().side(face), w, time, flux);
    for (std::size_t k = 0; k < fractions.size(); ++k)
      add_to_parts(counted_label(d.problem.boundary, face, face.pieces[k]), fractions[k],
                   fluxes.by_part);
  };
  collectively(d.comm(), [&] { std::for_each(faces.begin(), faces.end(), add); });
  contacts.report(*vertices, fluxes);
  sum_each(fluxes.by_part, d.comm());
  fluxes.total = sum(fluxes.total, d.comm());
  return fluxes;
}
} // namespace bmz

#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/measures/boundary_fluxes.h>
#include <bmz/measures/piece_fluxes.h>
#include <bmz/sampling/diffusion_samples.h>
#include <bmz/system/dirichlet_face.h>
#include <bmz/system/face_data.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Keeps the faces' weights positive where there is neither flow nor diffusion.
constexpr double least_diffusion = 1e-100;

/// An own face's outward flux, as far as the face alone can tell.
struct FaceFlux
{
  const LabeledFace *face = nullptr;
  double advective = 0, diffusive = 0;
  /// On a Dirichlet face, for each vertex: an estimate of ∫ ε ∂u/∂n φ, and how likely the face is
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
  const CellMap map = d.mesh.map(face.cell);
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

  // D is taken inside the cell, as in the matrix.
  const auto inside = SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1});
  const Coefficients coefficients =
      sample_diffusion(inside, d.problem.coefficients, time)[side.function(0)];
  const double diffusion = coefficients.diffusion_along(side_normal(map, face.side));
  std::array<Point, most_side_vertices> gradients{};
  for (int q = 0; q < n_points; ++q)
  {
    const Point &p = cell_rule(d.mesh.cells[face.cell].shape).side_points[face.side][q];
    const Jacobian jacobian = map.jacobian(p);
    Point slope{};
    for (int v = 0; v < map.cell.n_vertices(); ++v)
      slope = sum(slope, scaled(map.cell.gradient(v, p), u[v]));
    gradients[q] = coefficients.diffusion_times(
        scaled(jacobian.push_forward(slope), 1 / jacobian.determinant));
  }
  const std::array<double, most_side_vertices> diffusive = side.normal_components(gradients.data());
  double leaving = 0;
  for (int i = 0; i < n_points; ++i)
  {
    result.estimates[i] = side.moment(i, diffusive.data());
    leaving += result.flows[i] = side.moment(i, outflow.data());
  }
  result.weight = std::max(leaving, 0.0) +
                  (diffusion + least_diffusion) * side.measure() * side.measure() /
                      (map.center_jacobian().determinant * map.weight(map.cell.center()));
  return result;
}

/// Calls @p visit with each Dirichlet face, each of its vertices, and that vertex's unknown.
template <typename Visit>
void for_vertices(const DiscreteProblem &d, std::vector<FaceFlux> &faces, const Visit &visit)
{
  for (FaceFlux &entry : faces)
    if (d.is_dirichlet(*entry.face))
    {
      const auto &corners = d.space(entry.face->cell).element.cell.sides[entry.face->side];
      for (std::size_t k = 0; k < corners.size(); ++k)
        visit(entry, k, d.unknowns.of(entry.face->cell)[corners[k]]);
    }
}

void add_up(const DiscreteProblem &d, Vector &values)
{
  d.unknowns.add_to_owners(values.data());
  d.unknowns.update_ghosts(values.data());
}

/// A vertex between two Dirichlet conditions has one value for both. Each face is to count the flow
/// of its own data, and those that the flow crosses share the difference, so the sum stays.
void count_own_data(const DiscreteProblem &d, const Vector &w, const double time,
                    std::vector<FaceFlux> &faces)
{
  Vector surplus(d.unknowns.n_local(), 0.0);
  Vector crossing = surplus;
  std::optional<DirichletFace> data;
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const int i)
               {
                 if (k == 0)
                   data.reset();
                 // No stage needs the data at this time, so they may be singular there.
                 if (!data && entry.flows[k] != 0)
                   attempt([&] { data.emplace(d, *entry.face, time); });
                 entry.surpluses[k] = data ? (data->coefficients[k] - w[i]) * entry.flows[k] : 0;
                 surplus[i] += entry.surpluses[k];
                 crossing[i] += std::abs(entry.flows[k]);
               });
  add_up(d, surplus);
  add_up(d, crossing);
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const int i)
               {
                 if (entry.flows[k] != 0)
                   entry.advective +=
                       entry.surpluses[k] - surplus[i] * std::abs(entry.flows[k]) / crossing[i];
               });
}

/// The residual at a Dirichlet vertex is the diffusive flux through the faces around it. Each face
/// gets its estimate and a fraction of the rest, so that the sum is exact.
void add_residuals(const ImplicitSystem &system, const Vector &w, std::vector<FaceFlux> &faces)
{
  const DiscreteProblem &d = system.discrete;
  Vector rest(d.unknowns.n_local(), 0.0);
  Vector weights = rest;
  for (const auto &vertices : system.dirichlet.vertices)
    for (const VertexUnknown &vertex : vertices)
      rest[vertex.index] = system.force(vertex.index, w);
  for_vertices(d, faces,
               [&](const FaceFlux &entry, const std::size_t k, const int i)
               {
                 rest[i] -= entry.estimates[k];
                 weights[i] += entry.weight;
               });
  // A hanging vertex has its residual in its masters', and takes its fraction from them.
  d.unknowns.collect(rest.data());
  d.unknowns.collect(weights.data());
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    rest[i] = weights[i] > 0 ? rest[i] / weights[i] : 0;
  d.unknowns.update_ghosts(rest.data());
  d.unknowns.distribute(rest.data());
  for_vertices(d, faces,
               [&](FaceFlux &entry, const std::size_t k, const int i)
               { entry.diffusive -= entry.estimates[k] + rest[i] * entry.weight; });
}
} // namespace

BoundaryFluxes boundary_fluxes(const ImplicitSystem &system, const Vector &w, const double time)
{
  const DiscreteProblem &d = system.discrete;
  std::vector<FaceFlux> faces;
  faces.reserve(d.faces.size());
  collectively(d.comm(),
               [&]
               {
                 for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
                   faces.push_back(face_flux(system, w, time, d.faces[f]));
               });
  add_residuals(system, w, faces);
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
  sum_each(fluxes.by_part, d.comm());
  fluxes.total = sum(fluxes.total, d.comm());
  return fluxes;
}
} // namespace bmz

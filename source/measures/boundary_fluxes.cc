#include <bmz/base/parallel.h>
#include <bmz/cell/quadrature.h>
#include <bmz/measures/boundary_fluxes.h>

#include <algorithm>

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
};

FaceFlux face_flux(const ImplicitSystem &system, const Vector &w, const double time,
                   const LabeledFace &face)
{
  const Discretization &d = system.discretization;
  const CellMap map = d.mesh.map(face.cell);
  const SideIntegrals side = d.is_dirichlet(face)
                                 ? SideIntegrals(d.space(face.cell), map, face.side, nullptr)
                                 : system.cell_systems().side(face);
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
    const std::vector<double> g = points.evaluate(d.condition(face).value, time);
    const std::vector<double> alpha = points.evaluate(d.condition(face).alpha, time);
    for (int i = 0; i < side.n_functions(); ++i)
      result.diffusive += u[side.function(i)] * side.moment(i, alpha.data()) -
                          (i < n_points ? side.moment(i, g.data()) : 0);
    return result;
  }

  // ε is taken inside the cell, as in the matrix.
  const auto inside = SamplePoints::in_cells(d.mesh, {face.cell, face.cell + 1});
  const double diffusion =
      inside.evaluate(d.problem.coefficients.diffusion, time)[side.function(0)];
  std::array<Point, most_side_vertices> gradients{};
  for (int q = 0; q < n_points; ++q)
  {
    const Point &p = cell_rule(d.mesh.cells[face.cell].shape).side_points[face.side][q];
    const Jacobian jacobian = map.jacobian(p);
    for (int v = 0; v < map.cell.n_vertices(); ++v)
      for (int k = 0; k < 3; ++k)
        gradients[q][k] += diffusion * u[v] * jacobian.push_forward(map.cell.gradient(v, p))[k] /
                           jacobian.determinant;
  }
  const std::array<double, most_side_vertices> diffusive = side.normal_components(gradients.data());
  double leaving = 0;
  for (int i = 0; i < n_points; ++i)
  {
    result.estimates[i] = side.moment(i, diffusive.data());
    leaving += side.moment(i, outflow.data());
  }
  result.weight = std::max(leaving, 0.0) + (diffusion + least_diffusion) * side.measure() *
                                               side.measure() / map.center_jacobian().determinant;
  return result;
}

/// The residual at a Dirichlet vertex is the diffusive flux through the faces around it. Each face
/// gets its estimate and a share of the rest, so that the sum is exact.
void add_residuals(const ImplicitSystem &system, const Vector &w, std::vector<FaceFlux> &faces)
{
  const Discretization &d = system.discretization;
  const auto for_vertices = [&](const auto &visit)
  {
    for (FaceFlux &entry : faces)
      if (d.is_dirichlet(*entry.face))
      {
        const auto &corners = d.space(entry.face->cell).element.cell.sides[entry.face->side];
        for (std::size_t k = 0; k < corners.size(); ++k)
          visit(entry, entry.estimates[k], d.unknowns.of(entry.face->cell)[corners[k]]);
      }
  };
  Vector rest(d.unknowns.n_local(), 0.0);
  Vector weights = rest;
  for (const auto &vertices : system.dirichlet.vertices)
    for (const VertexUnknown &vertex : vertices)
      rest[vertex.index] = system.force(vertex.index, w);
  for_vertices(
      [&](const FaceFlux &entry, const double estimate, const int i)
      {
        rest[i] -= estimate;
        weights[i] += entry.weight;
      });
  for (Vector *vector : {&rest, &weights})
  {
    d.unknowns.add_to_owners(vector->data());
    d.unknowns.update_ghosts(vector->data());
  }
  for_vertices([&](FaceFlux &entry, const double estimate, const int i)
               { entry.diffusive -= estimate + rest[i] * (entry.weight / weights[i]); });
}
} // namespace

BoundaryFluxes boundary_fluxes(const ImplicitSystem &system, const Vector &w, const double time)
{
  const Discretization &d = system.discretization;
  std::vector<FaceFlux> faces;
  collectively(d.comm(),
               [&]
               {
                 for (std::size_t f = 0, end = d.first_face(d.mesh.n_owned); f < end; ++f)
                   faces.push_back(face_flux(system, w, time, d.faces[f]));
               });
  add_residuals(system, w, faces);

  BoundaryFluxes fluxes;
  fluxes.by_part.assign(d.problem.boundary.part_names().size() + 1, 0.0);
  for (const FaceFlux &entry : faces)
  {
    const double flux = entry.advective + entry.diffusive;
    fluxes.diffusive.push_back(entry.diffusive);
    fluxes.total += flux;
    if (entry.face->label.parts.empty())
      fluxes.by_part.back() += flux;
    for (const int part : entry.face->label.parts)
      fluxes.by_part[part] += flux;
  }
  sum_each(fluxes.by_part, d.comm());
  fluxes.total = sum(fluxes.total, d.comm());
  return fluxes;
}
} // namespace bmz

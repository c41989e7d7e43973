#include <bmz/dg/shear.h>

namespace bmz
{
namespace
{
/// The center of a face as the cell on one @p side has it.
Point center_of(const MeasuredMesh &geometry, const FaceSide side)
{
  if (!side.of_neighbor || geometry.mesh.is_shared(side.face))
    return geometry.faces[side.face].x;
  return whole_face(geometry.mesh, side).x;
}
} // namespace

void supply_velocities(const CaseGeometry &geometry, FlowRecord &record)
{
  const FaceMesh &mesh = geometry.mesh;
  if (!record.velocities.empty())
    return;
  record.velocities.resize(mesh.n_cells);
  for (int cell = 0; cell < mesh.n_cells; ++cell)
    for (const int index : geometry.sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      const CellMoments &moments = geometry.cells[cell];
      record.velocities[cell] =
          sum(record.velocities[cell],
              scaled(difference(center_of(measured(geometry), side), moments.centroid),
                     side.sign() * record.face_flows[side.face] / moments.volume));
    }
  for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
  {
    const std::vector<int> &parts = mesh.part_sets[mesh.face_sets[face - mesh.n_inner_faces()]];
    const bool sticks = !parts.empty() && mesh.part_kinds[parts[0]] == FaceMesh::PartKind::wall;
    record.boundary_velocities.push_back(sticks ? Point{} : record.velocities[mesh.owners[face]]);
  }
}

std::vector<LinearVelocity> fit_velocities(const MeasuredMesh &geometry, const FlowRecord &record)
{
  const FaceTopology &mesh = geometry.mesh;
  std::vector<LinearVelocity> fits(record.velocities.size());
  for (int cell = 0; !fits.empty() && cell < geometry.sides.size(); ++cell)
  {
    LinearVelocity &fit = fits[cell];
    fit.origin = geometry.cells[cell].centroid;
    fit.value = record.velocities[cell];
    Tensor spread;
    for (const int index : geometry.sides[cell])
    {
      // A face with nothing known behind it counts with the cell's own value.
      const FaceSide side = FaceSide::from_index(index);
      Point place = center_of(geometry, side), value = fit.value;
      if (side.face < mesh.n_inner_faces() && geometry.mesh.is_shared(side.face))
      {
        place = geometry.cells[side.opposite().cell(mesh)].centroid;
        value = record.velocities[side.opposite().cell(mesh)];
      }
      else if (side.face >= mesh.n_inner_faces() && !record.boundary_velocities.empty() &&
               mesh.coordinates.weight(place) > 0)
        value = record.boundary_velocities[side.face - mesh.n_inner_faces()];
      const Point d = difference(place, fit.origin);
      const double weight = length(geometry.faces[side.face].area) / length(d);
      spread.add_square(weight, d);
      for (int i = 0; i < 3; ++i)
        fit.gradients[i] = sum(fit.gradients[i], scaled(d, weight * (value[i] - fit.value[i])));
    }
    for (Point &gradient : fit.gradients)
    {
      gradient = solve_for(spread, gradient, mesh.dim);
      gradient = std::isfinite(length(gradient)) ? gradient : Point{};
    }
  }
  return fits;
}

LinearVelocity mean_of(const LinearVelocity &a, const LinearVelocity &b, const Point &x)
{
  LinearVelocity mean{x, scaled(sum(a.at(x), b.at(x)), 0.5), {}};
  for (int i = 0; i < 3; ++i)
    mean.gradients[i] = scaled(sum(a.gradients[i], b.gradients[i]), 0.5);
  return mean;
}

LinearVelocity face_velocity(const MeasuredMesh &geometry,
                             const std::vector<LinearVelocity> &in_cells, const int face)
{
  if (in_cells.empty())
    return {};
  const FaceTopology &mesh = geometry.mesh;
  const LinearVelocity &near = in_cells[mesh.owners[face]];
  if (face >= mesh.n_inner_faces() || !geometry.mesh.is_shared(face))
    return near;
  return mean_of(near, in_cells[mesh.neighbors[face]], geometry.faces[face].x);
}

void spread_flow(const double flow, const LinearVelocity &velocity,
                 const std::vector<FacePoint> &points, const Coordinates &coordinates,
                 const bool on_boundary, double *point_flows)
{
  const auto measure_of = [&](const FacePoint &point)
  { return length(point.area) * coordinates.weight(point.x); };
  double rest = flow, measure = 0;
  Point area{};
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    point_flows[q] =
        dot(velocity.at(points[q].x), points[q].area) * coordinates.weight(points[q].x);
    rest -= point_flows[q];
    area = sum(area, points[q].area);
    measure += measure_of(points[q]);
  }
  double along = 0;
  for (std::size_t q = 0; q < points.size(); ++q)
  {
    point_flows[q] +=
        rest * (measure > 0 ? measure_of(points[q]) / measure : 1 / double(points.size()));
    // Some points of a concave face have a negative area.
    if (on_boundary && point_flows[q] * flow * dot(points[q].area, area) <= 0)
      point_flows[q] = 0;
    along += point_flows[q];
  }
  for (std::size_t q = 0; on_boundary && along != 0 && q < points.size(); ++q)
    point_flows[q] *= flow / along;
}
} // namespace bmz

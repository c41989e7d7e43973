#include <bmz/dg/shear.h>

namespace bmz
{
std::vector<LinearVelocity> fit_velocities(const CaseGeometry &geometry, const FlowRecord &record)
{
  const FaceMesh &mesh = geometry.mesh;
  std::vector<LinearVelocity> fits(record.velocities.size());
  for (int cell = 0; cell < static_cast<int>(fits.size()); ++cell)
  {
    LinearVelocity &fit = fits[cell];
    fit.origin = geometry.cells[cell].centroid;
    fit.value = record.velocities[cell];
    Tensor spread;
    for (const int index : geometry.sides[cell])
    {
      // A face with nothing known behind it counts with the cell's own value.
      const FaceSide side = FaceSide::from_index(index);
      Point place = geometry.faces[side.face].x, value = fit.value;
      if (side.face < mesh.n_inner_faces() && geometry.is_shared(side.face))
      {
        place = geometry.cells[side.opposite().cell(mesh)].centroid;
        value = record.velocities[side.opposite().cell(mesh)];
      }
      else if (side.of_neighbor)
        place = mesh.points[mesh.corners(side.face, true)[0]];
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

LinearVelocity face_velocity(const CaseGeometry &geometry,
                             const std::vector<LinearVelocity> &in_cells, const int face)
{
  if (in_cells.empty())
    return {};
  const FaceMesh &mesh = geometry.mesh;
  const LinearVelocity &near = in_cells[mesh.owners[face]];
  if (face >= mesh.n_inner_faces() || !geometry.is_shared(face))
    return near;
  const LinearVelocity &far = in_cells[mesh.neighbors[face]];
  const Point &x = geometry.faces[face].x;
  LinearVelocity mean{x, scaled(sum(near.at(x), far.at(x)), 0.5), {}};
  for (int i = 0; i < 3; ++i)
    mean.gradients[i] = scaled(sum(near.gradients[i], far.gradients[i]), 0.5);
  return mean;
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

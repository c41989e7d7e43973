#include "wall_flow.h"

#include <bmz/base/law_of_the_wall.h>
#include <bmz/dg/layer_widths.h>

namespace bmz::layers
{
WallFlow::WallFlow(const CaseGeometry &geometry, const FlowRecord &record, const int site)
    : wall_units(record.wall_units.empty() ? 0 : record.wall_units[site]),
      centroid_height(cell_height(geometry, site) / 2)
{
  const FaceMesh &mesh = geometry.mesh;
  const int face = mesh.n_inner_faces() + site;
  const auto &[center, area] = geometry.faces[face];
  const Point normal = unit_normal(area);
  const auto along = [&](const Point &v) { return difference(v, scaled(normal, dot(v, normal))); };
  const Point inside = record.velocities[mesh.owners[face]];
  slip = along(record.boundary_velocities[site]);
  shear = scaled(difference(along(inside), slip), 1 / centroid_height);
  if (const double measure = length(area) * mesh.coordinates.weight(center); measure > 0)
    outflow = record.face_flows[face] / measure;
}

double WallFlow::speed(const double height) const
{
  const double reach = wall_units > 0 ? centroid_height * spalding::speed(wall_units * height) /
                                            spalding::speed(wall_units * centroid_height)
                                      : std::min(height, centroid_height);
  return length(sum(slip, scaled(shear, reach)));
}
} // namespace bmz::layers

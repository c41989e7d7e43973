#pragma once

#include <bmz/dg/case_geometry.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz
{
/// A velocity that is linear about a point.
struct LinearVelocity
{
  Point origin{}, value{};
  /// Of each component.
  std::array<Point, 3> gradients{};

  Point at(const Point &x) const
  {
    const Point d = difference(x, origin);
    return sum(value, {dot(gradients[0], d), dot(gradients[1], d), dot(gradients[2], d)});
  }
};

/// Gives a @p record without velocities those that its face flows imply. Walls are at rest.
void supply_velocities(const CaseGeometry &geometry, FlowRecord &record);

/// A whole mesh with its measures, or a rank's part of one, whose own cells have the `sides`.
struct MeasuredMesh
{
  const FaceTopology &mesh;
  const IndexLists &sides;
  const std::vector<CellMoments> &cells;
  const std::vector<FacePoint> &faces;
};

inline MeasuredMesh measured(const CaseGeometry &geometry)
{
  return {geometry.mesh, geometry.sides, geometry.cells, geometry.faces};
}

/// The velocity about each own cell's centroid, fitted by least squares to its neighbors and the
/// boundary's values. There are none if the @p record has no velocities.
std::vector<LinearVelocity> fit_velocities(const MeasuredMesh &geometry, const FlowRecord &record);

/// The mean of two, about the point @p x.
LinearVelocity mean_of(const LinearVelocity &a, const LinearVelocity &b, const Point &x);

/// The one that both cells of a @p face agree on.
LinearVelocity face_velocity(const MeasuredMesh &geometry,
                             const std::vector<LinearVelocity> &in_cells, int face);

/// Spreads a face's @p flow over its @p points, in the shape of a @p velocity. On the boundary all
/// points get the flow's sign.
void spread_flow(double flow, const LinearVelocity &velocity, const std::vector<FacePoint> &points,
                 const Coordinates &coordinates, bool on_boundary, double *point_flows);
} // namespace bmz

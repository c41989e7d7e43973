#pragma once

#include "links.h"

#include <bmz/dg/shear.h>

namespace bmz::layers
{
/// The cell that holds a point @p x, or is near it, found by a walk from the @p cell.
int walk_to(const CaseGeometry &geometry, int cell, const Point &x);

/// The flow ψ through the area that an edge sweeps, up to the fraction s of its way.
struct SweptFlow
{
  /// Up to s = 1.
  double whole = 0;
  /// ψ = slip s + shear s² + O(s³) at a wall.
  double slip = 0, shear = 0;
  /// With a wall function, the way's height in viscous lengths, and else 0.
  double wall_units = 0;

  double up_to(double s) const;
};

/// When edges move, each face's flow changes by the sum of ψ around its rim. A cell has each edge
/// once in each direction, so it keeps its balance whatever ψ is.
class Sweep
{
public:
  /// The arguments must outlive the object. Boundary faces with positive @p depths have columns,
  /// and lines between different @p kinds of the others slide along themselves.
  Sweep(const CaseGeometry &geometry, const Links &links, const std::vector<Point> &shifts,
        const std::vector<double> &depths, const std::vector<int> &kinds);

  /// For each edge, in the flow of a @p record with these @p velocities.
  std::vector<SweptFlow> flows(const FlowRecord &record,
                               const std::vector<LinearVelocity> &velocities) const;

private:
  /// The point at the fraction @p along of a slot's edge and the fraction @p up of its way, and the
  /// area for a unit of both, with the weight of the Coordinates.
  FacePoint point(int slot, double along, double up) const;
  template <typename Visit>
  void for_points(int slot, const Visit &visit) const;
  void add_wall(const FlowRecord &record, int slot, double fraction, SweptFlow &flow) const;

  const CaseGeometry &geometry;
  const Links &links;
  const std::vector<Point> &shifts;
  const std::vector<double> &depths;
  const std::vector<int> &kinds;
  /// The edges that move, and the old cell at each of their points in turn.
  std::vector<int> moving, cells;
};
} // namespace bmz::layers

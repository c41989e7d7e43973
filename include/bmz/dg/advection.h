#pragma once

#include <bmz/dg/cell_integrals.h>
#include <bmz/dg/domain.h>

namespace bmz
{
/// The velocity in one cell, as far as the flows through its faces tell it.
class CellAdvection
{
public:
  explicit CellAdvection(const DgSpace &space) : space(space) {}

  /// Moves to an own @p cell.
  void reinit(int cell, const DgFlow &flow);

  /// What leaves through the faces, and half the sum of the sizes of those flows.
  double outflow = 0, throughflow = 0;
  /// The velocity's mean, if the cell were full.
  Point mean_velocity() const;
  /// −∫ u a·∇v, for the linear velocity that fits the flows best.
  Block form() const;
  /// The means of u v over the place where an @p exchange happens.
  Block place_of(const Exchange &exchange) const;

private:
  struct SurfacePoint
  {
    /// Y, the outward area with the weight of the Coordinates, and the flow out.
    Point y, area;
    double flow;
    /// Its share of the cell's top.
    double top_share = 0;
  };

  const DgSpace &space;
  const CellMoments *moments = nullptr;
  std::vector<FacePoint> surface;
  std::vector<SurfacePoint> points;
  /// ∫ L⁻¹a
  Point drift{};
};
} // namespace bmz

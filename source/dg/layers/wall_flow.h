#pragma once

#include <bmz/dg/case_geometry.h>
#include <bmz/mesh/stored_flow.h>

namespace bmz::layers
{
/// The flow along a boundary face, at small heights over it.
struct WallFlow
{
  WallFlow(const CaseGeometry &geometry, const FlowRecord &record, int site);

  /// The velocity at the face, and its slope up to the cell's centroid, as the flow solver has it.
  Point slip{}, shear{};
  /// The velocity out through the face.
  double outflow = 0;
  /// One over the viscous length, or 0 without a wall function.
  double wall_units = 0;

  double speed(double height) const;

private:
  double centroid_height;
};
} // namespace bmz::layers

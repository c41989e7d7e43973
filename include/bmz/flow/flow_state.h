#pragma once

#include <bmz/flow/cell_velocity.h>

#include <memory>

namespace bmz
{
/// The head in one cell.
struct LinearHead
{
  Point origin{}, slope{};
  double value = 0;

  double at(const Point &p) const { return value + dot(slope, difference(p, origin)); }
};

/// The flow at one time, in the own and ghost cells of a mesh.
struct FlowState
{
  double time = 0;
  Velocity velocity;
  /// Of the own cells at least, if the flow is Darcy's.
  std::vector<LinearHead> heads;
  /// As in WaterSources.
  Vector recharge_raises;
};

/// A flow and the time that it was asked for. It never changes.
struct FlowAtTime
{
  double time = 0;
  /// Of the flow's data. Times with the same phase share their state.
  Phase phase;
  std::shared_ptr<const FlowState> state;
};
using FlowValue = std::shared_ptr<const FlowAtTime>;
} // namespace bmz

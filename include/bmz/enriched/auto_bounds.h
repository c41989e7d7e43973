#pragma once

#include <bmz/bounds/limiter.h>
#include <bmz/measures/snapshot.h>
#include <bmz/system/implicit_system.h>
#include <bmz/warnings/monitor.h>

namespace bmz
{
/// How much of a solution is going to be looked at.
enum class Detail
{
  vertices,
  whole
};

/// Method/Bounds = auto: shows the solution limited to the range of the maximum principle. The
/// exact solution keeps that range, so no sink has to stop, and the solve and the balance know
/// nothing of it. The range is sought, and the limiter run, only when what is shown needs them.
class AutoBounds
{
public:
  /// The arguments must outlive the object.
  AutoBounds(const ImplicitSystem &system, const Trajectory &now, Monitor &monitor);

  /// Collective.
  Snapshot snapshot(Detail detail);

private:
  const Vector &limited_solution(const Range &bounds);

  const ImplicitSystem &system;
  const Trajectory &now;
  Monitor &monitor;
  std::optional<Limiter> limiter;
  Vector limited;
  /// The step whose solution that is a copy of.
  std::optional<std::uint64_t> limited_step;
};
} // namespace bmz

#pragma once

#include <bmz/space/discretization.h>

namespace bmz
{
/// The velocity on the sides of one @p cell, times the weight of the Coordinates.
SideVelocities side_velocities(const Discretization &discretization, int cell, double time);

/// The velocity on the sides of a list of cells, times the weight of the Coordinates. It is
/// evaluated for a run of cells at a time, so they are best asked for in their order.
class SideVelocitySampler
{
public:
  /// The arguments must outlive the object.
  SideVelocitySampler(const Discretization &discretization, const std::vector<int> &cells,
                      double time);

  /// Of the list's @p i-th cell, until the next call. Null where the form does without: for a
  /// method without bubbles, for a uniform flow, and under `Data = interpolated` wherever the flow
  /// of the advective form is free of divergence.
  const SideVelocities *operator[](std::size_t i);

private:
  void sample_from(std::size_t i);
  void find_divergence();

  const Discretization &d;
  const std::vector<int> &cells;
  double time;
  bool ever_needed;
  /// The run's place in the list, and which of its cells need the values.
  std::size_t first = 0;
  std::vector<bool> needed;
  std::vector<SideVelocities> run;
};
} // namespace bmz

#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The velocity on the sides of one @p cell, times the weight of the Coordinates.
SideVelocities side_velocities(const DiscreteProblem &discrete, int cell, double time);

/// The velocity on the sides of a list of cells, times the weight of the Coordinates. It is
/// evaluated for a run of cells at a time, so they are best asked for in their order.
class SideVelocitySampler
{
public:
  /// The arguments must outlive the object.
  SideVelocitySampler(const DiscreteProblem &discrete, const std::vector<int> &cells, double time);

  /// What the form needs of the list's @p i-th cell besides the samples @p inside it, until the
  /// next call. It needs no velocities on the sides for a method without bubbles, for a uniform
  /// flow, and under `Data = interpolated` wherever the flow of the advective form is free of
  /// divergence. Where that of the conservative form is, the Gauss rules are made to agree.
  CellSamples complete(std::size_t i, CellSamples inside);

private:
  void sample_from(std::size_t i);
  void find_divergence();
  bool needs_sides(std::size_t k) const { return d.problem.conservative || diverges[k]; }

  const DiscreteProblem &d;
  const std::vector<int> &cells;
  double time;
  bool ever_needed;
  /// The run's place in the list, and which of its cells may have a divergence.
  std::size_t first = 0;
  std::vector<bool> diverges;
  std::vector<SideVelocities> run;
  AtPoints<Coefficients> corrected;
};
} // namespace bmz

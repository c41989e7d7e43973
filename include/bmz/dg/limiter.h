#pragma once

#include <bmz/dg/space.h>
#include <bmz/transport/redistribution.h>

namespace bmz
{
/// The range of an own cell's function over its corners.
Range corner_range(const DgSpace &space, int cell, const Linear &u);

/// Clips the cell averages, redistributes the mass defect to the neighbors, and scales each slope
/// until the corners keep the bounds (Zhang and Shu).
class DgLimiter
{
public:
  /// The own cells hold these @p capacities.
  DgLimiter(const DgSpace &space, std::vector<Linear> capacities);
  DgLimiter(const DgLimiter &) = delete;
  DgLimiter &operator=(const DgLimiter &) = delete;

  /// Brings @p u into some @p bounds, and keeps its integral. Returns the mass that had to be
  /// added, since no cell had room. Collective.
  double apply(const Range &bounds, Vector &u);

private:
  const DgSpace &space;
  std::vector<Linear> capacities;
  Redistribution redistribution;
};
} // namespace bmz

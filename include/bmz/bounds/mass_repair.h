#pragma once

#include <bmz/linear/bounded_solver.h>
#include <bmz/space/discretization.h>

namespace bmz
{
/// Takes back the mass that the bounds put in or out at a vertex, from the nearest vertices that
/// can spare it. The result stays within the bounds, and does not depend on the partition.
class MassRepair
{
public:
  /// @p bounds lists the own vertices that may change. Collective.
  MassRepair(const Discretization &discretization, const Partition &partition,
             const std::vector<Bound> &bounds);

  /// Changes the vertex values of @p u by the negative of the masses @p added, one for each bound.
  /// Returns the mass for which no room was near, over all ranks. Collective.
  double repair(const std::vector<double> &added, Vector &u) const;

private:
  double settle(Vector debts, double sign, Vector &u) const;
  Vector neighbor_sums(Vector values) const;

  const Discretization &discretization;
  const Partition &partition;
  const std::vector<Bound> &bounds;
  Vector volumes;
};
} // namespace bmz

#pragma once

#include <bmz/flow/basins.h>
#include <bmz/problem/problem.h>
#include <bmz/sampling/labeled_faces.h>

namespace bmz
{
/// An own cell in which a well's water enters.
struct WellCell
{
  std::size_t well;
  int cell;
  /// The fraction of the well's flow that enters at each point of the CellRule.
  AtPoints<> fractions;
};
using WellCells = std::vector<WellCell>;

/// The water that enters the own active cells at one time, at the points of their CellRules.
class WaterSources
{
public:
  /// Takes the @p flows of the wells. Throws InputError. Does not communicate.
  WaterSources(const FlowMesh &mesh, const Field &recharge, double time, const WellCells &wells,
               const std::vector<double> &flows);

  AtPoints<> at(int cell) const;
  double total(int cell) const;

  /// Of the recharge alone: the sum of its sizes in a cell, and a change by a @p fraction of each.
  double recharge_size(int cell) const;
  void raise_recharge(int cell, double fraction);
  /// That fraction for each own cell, or nothing without a recharge.
  const Vector &raises() const { return raised; }
  /// The same sum for the wells.
  double well_size(int cell) const;

private:
  std::size_t width;
  /// Empty if there is none.
  Vector recharges, raised;
  std::multimap<int, AtPoints<>> from_wells;
};

/// How far the data of a basin are from balancing.
struct Surplus
{
  /// What enters and what leaves, and how much of both is not from wells.
  double entering = 0, leaving = 0, adjustable = 0;
};

/// Scales the recharge and the flows through the boundary of each basin so that it balances, and
/// returns what they were. Collective.
std::vector<Surplus> balance_basins(const FlowMesh &mesh, const Basins &basins,
                                    WaterSources &sources, Velocity &velocity);
} // namespace bmz

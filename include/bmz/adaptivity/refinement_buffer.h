#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Advects the refinement flags, so that a moving front stays in fine cells until the mesh changes
/// again. A change refines a cell only once, so the cells that the front reaches one change later
/// need one level less already, and so on.
class RefinementBuffer
{
public:
  /// For the flow at @p time, and time steps of some @p length. Collective.
  RefinementBuffer(const DiscreteProblem &discrete, double time, double length);

  /// The fraction of an own cell that a front crosses in one step.
  double courant_number(int cell) const;

  /// Raises the depth that each own cell @p needs to what the cells upstream ask of it, if the mesh
  /// changes every @p period steps. Collective.
  void extend(double period, std::vector<int> &needs) const;

private:
  /// Passes the @p reaches of a cell's vertices on to those downstream. Returns whether any rose.
  bool pass_through(int cell, double period, Vector &reaches) const;

  const DiscreteProblem &d;
  /// How far a front moves in a step, in each own cell.
  std::vector<Point> ways;
};
} // namespace bmz

#pragma once

#include <bmz/reactions/group_equations.h>

namespace bmz
{
/// How far a local step has moved the points of all ranks.
struct Corrections
{
  /// In the species' sizes.
  double greatest = 0;
  /// For each species of the group, the sum of the squares.
  std::vector<double> squares;
};

/// Finds where Newton's method makes the processes linear next.
///
/// The linear equations have given the values q and the sources s. A fast reaction is far from
/// linear over such a step. So each point solves p − τ r(p) = q − τ s by itself, for the true
/// sources r, in the time τ that the transport leaves it. The iteration is then Newton's for p − q
/// = 0.
///
/// Sets the arguments in the cells and on the walls to p, for their @p terms. Collective.
Corrections take_local_step(StageState &state, const GroupEquations &group,
                            const std::array<std::vector<PointState::Term *>, 2> &terms);
} // namespace bmz

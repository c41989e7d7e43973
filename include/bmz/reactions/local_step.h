#pragma once

#include <bmz/reactions/group_equations.h>

namespace bmz
{
/// Finds where Newton's method makes the processes linear next.
///
/// The linear equations have given the values q and the sources s. A fast reaction is far from
/// linear over such a step. So each point solves p − τ r(p) = q − τ s by itself, for the true
/// sources r, in the time τ that the transport leaves it. Where the linear sources were right, p =
/// q.
///
/// Sets the arguments of the @p points to p, for these @p terms. Returns the greatest |p − q| on
/// this rank, in the species' sizes. Does not communicate.
double take_local_step(StageState &state, const GroupEquations &group, PointState &points,
                       const std::vector<PointState::Term *> &terms);
} // namespace bmz

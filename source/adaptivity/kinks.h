#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// For each own cell, how far the vertex part of @p u bends between the cell and its neighbours:
/// the mean over its vertices of what the slope around the vertex and its own differ by, on the way
/// from its centre. That is of order h² where u is smooth, and of order 1 at a front.
///
/// The wall layers do not count, nor does a vertex at which the diffusion jumps at @p time, since u
/// has a true kink there. Collective.
std::vector<double> kink_sizes(const DiscreteProblem &discrete, const Vector &u, double time);
} // namespace bmz

#pragma once

#include <bmz/base/notify.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// For each own cell, whether a coefficient jumps inside it at @p time. Does not communicate.
std::vector<bool> cells_with_jumps(const LocalMesh &mesh, const Problem &problem, double time);

/// Warns if a coefficient jumps inside cells at @p time, and says whether it has. Collective.
bool check_jumps(const DiscreteProblem &discrete, double time, const Notify &notify);
} // namespace bmz

#pragma once

#include <bmz/base/notify.h>
#include <bmz/flow/flow.h>
#include <bmz/problem/problem.h>

namespace bmz
{
/// Warns if a head or a discharge names a part on the axis, where it has no effect. Collective.
void check_flow_on_axis(const Problem &problem, const std::vector<LabeledFace> &faces,
                        MPI_Comm comm, const Notify &notify);
} // namespace bmz

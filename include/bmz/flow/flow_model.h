#pragma once

#include <bmz/base/notify.h>
#include <bmz/flow/flow.h>
#include <bmz/problem/problem.h>

#include <memory>

namespace bmz
{
/// The flow of the @p given problem, or null if that is to be taken as it is. The @p shown problem,
/// a copy of the given one, gets the result's fields. The given one must outlive the result.
std::unique_ptr<ComputedFlow> make_flow(const Problem &given, const CoarseMesh &coarse,
                                        const Settings &settings, MPI_Comm comm, Notify notify,
                                        Problem &shown);
} // namespace bmz

#pragma once

#include <bmz/dg/domain.h>
#include <bmz/outcome/outcome.h>

namespace bmz
{
/// The norms of the difference between @p u and the @p exact solution. The gradient norms leave out
/// @p margin layers of cells along the boundary. Collective.
ErrorNorms dg_error_norms(const DgSpace &space, const DgFlow &flow, const Vector &u,
                          const Field &exact, double time, unsigned margin);
} // namespace bmz

#pragma once

#include <bmz/dg/domain.h>
#include <bmz/flow/domain.h>

namespace bmz
{
/// The method `dg` on the cells, the wall layers and the flow of the continuous elements. The
/// unknowns are ordered for the flow of the @p problem at @p time. Collective.
std::unique_ptr<DgDomain> make_dg_domain(const Domain &domain, const Problem &problem, double time);
} // namespace bmz

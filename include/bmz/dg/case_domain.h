#pragma once

#include <bmz/base/notify.h>
#include <bmz/dg/domain.h>

namespace bmz
{
/// The method `dg` on the uncut cells of a finite-volume case, in its stored flow or in the
/// velocity of the @p problem. The @p files must outlive the result. Collective.
std::unique_ptr<DgDomain> make_dg_domain(const Case &files, const Problem &problem,
                                         const Settings &settings, MPI_Comm comm,
                                         const Notify &notify);
} // namespace bmz

#pragma once

#include <bmz/base/notify.h>
#include <bmz/space/discretization.h>

#include <mpi.h>

namespace bmz
{
/// Warns if c − ½ div a is clearly negative at @p time. Collective.
void check_coercivity(const Discretization &discretization, double time, MPI_Comm comm,
                      const Notify &notify);

/// Warns if a strong flow enters where no condition gives the value that it carries. Collective.
void check_inflow(const Discretization &discretization, double time, MPI_Comm comm,
                  const Notify &notify);

/// Throws InputError if nothing fixes the steady solution's constant. Collective.
void check_uniqueness(const Discretization &discretization, MPI_Comm comm);
} // namespace bmz

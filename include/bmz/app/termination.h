#pragma once

#include <mpi.h>

namespace bmz
{
/// From here on SIGTERM and SIGUSR1 do not end the process, and are only noted.
void defer_termination();

/// Whether any rank has got one of them. Collective.
bool termination_requested(MPI_Comm comm);
} // namespace bmz

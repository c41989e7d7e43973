#pragma once

#include <mpi.h>

namespace bmz
{
/// From here on SIGTERM does not end the process, and is only noted.
void defer_termination();

/// Whether any rank has got SIGTERM. Collective.
bool termination_requested(MPI_Comm comm);
} // namespace bmz

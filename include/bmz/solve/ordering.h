#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/space/discretization.h>

namespace bmz
{
/// Renumbers each rank's unknowns from upstream to downstream for the velocity at @p time. In that
/// order the matrix is nearly triangular, and an incomplete factorisation nearly exact. Collective.
Distribution order_downstream(Discretization &discretization, double time, MPI_Comm comm);
} // namespace bmz

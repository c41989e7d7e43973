#pragma once

#include <optional>

namespace bmz
{
/// The rank that mpirun or srun gave this process, if one of them started it. Needs no MPI.
std::optional<int> launcher_rank();

/// Sets the variables that MPI, BLAS and OpenMP read as they start, where the user has not: one
/// thread per rank, and no search for networks in a process that runs alone.
void prepare_environment();

/// The threads per rank that the user asks for with OMP_NUM_THREADS, or 1.
unsigned requested_threads();
} // namespace bmz

#pragma once

#include <optional>

namespace bmz
{
/// The rank that mpirun or srun gave this process, if one of them started it for MPI. Needs no MPI.
/// SLURM_PROCID does not count: independent tasks and their children have it too.
std::optional<int> launcher_rank();

/// Sets the variables that MPI, BLAS and OpenMP read as they start, where the user has not: one
/// thread per rank, and no search for networks in a process that runs alone.
void prepare_environment();

/// On a large mesh, first touching memory costs as much as the arithmetic. So this starts the
/// program again with glibc's allocator set to use huge pages and to keep freed memory, which can
/// only be asked for at the start. It returns if GLIBC_TUNABLES is set, or if that fails.
void restart_with_tuned_allocator(char **argv);

/// Gives freed memory back to the system, which the allocator does not do by itself.
void release_free_memory();

/// The threads per rank that the user asks for with OMP_NUM_THREADS, or 1.
unsigned requested_threads();
} // namespace bmz

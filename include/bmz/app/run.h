#pragma once

#include <bmz/app/options.h>
#include <bmz/output/log.h>

#include <mpi.h>

namespace bmz
{
/// Reads the problem, solves it on each level and writes the results.
/// Collective; throws the same InputError or RunError on all ranks.
void run(const Options &options, MPI_Comm comm, Log &log);
} // namespace bmz

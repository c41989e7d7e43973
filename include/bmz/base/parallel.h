#pragma once

#include <mpi.h>

#include <functional>

namespace bmz
{
int this_rank(MPI_Comm comm);
int n_ranks(MPI_Comm comm);

double sum(double value, MPI_Comm comm);
double minimum(double value, MPI_Comm comm);
double maximum(double value, MPI_Comm comm);

/// Whether @p condition holds on any rank.
bool anywhere(bool condition, MPI_Comm comm);

/// Runs @p work, which must not communicate, on every rank. If it throws on any rank, all ranks
/// throw the same InputError or RunError, so that none is left waiting.
void collectively(MPI_Comm comm, const std::function<void()> &work);
} // namespace bmz

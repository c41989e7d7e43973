#pragma once

#include <bmz/base/bytes.h>
#include <bmz/base/range.h>

#include <mpi.h>

#include <functional>
#include <string>
#include <vector>

namespace bmz
{
int this_rank(MPI_Comm comm);
int n_ranks(MPI_Comm comm);

double sum(double value, MPI_Comm comm);
double minimum(double value, MPI_Comm comm);
double maximum(double value, MPI_Comm comm);
/// The hull of all ranks' ranges.
Range over_ranks(const Range &own, MPI_Comm comm);

/// Whether @p condition holds on any rank.
bool anywhere(bool condition, MPI_Comm comm);

/// Replaces each double in a contiguous container by its sum over the ranks.
template <typename Doubles>
void sum_each(Doubles &values, MPI_Comm comm)
{
  double *const data = values.data();
  MPI_Allreduce(MPI_IN_PLACE, data, static_cast<int>(values.size()), MPI_DOUBLE, MPI_SUM, comm);
}

/// Each rank's @p value, on all ranks.
template <typename Number>
std::vector<Number> gather(const Number value, MPI_Comm comm)
{
  std::vector<Number> values(n_ranks(comm));
  MPI_Allgather(&value, sizeof value, MPI_BYTE, values.data(), sizeof value, MPI_BYTE, comm);
  return values;
}

/// Each rank's list in turn, on all ranks.
template <typename Item>
std::vector<Item> gather_lists(const std::vector<Item> &own, MPI_Comm comm)
{
  const std::vector<int> sizes = gather(static_cast<int>(own.size() * sizeof(Item)), comm);
  std::vector<int> starts = {0};
  for (const int size : sizes)
    starts.push_back(starts.back() + size);
  std::vector<Item> all(starts.back() / sizeof(Item));
  MPI_Allgatherv(own.data(), sizes[this_rank(comm)], MPI_BYTE, all.data(), sizes.data(),
                 starts.data(), MPI_BYTE, comm);
  return all;
}

/// Gives all ranks the string or vector of the rank @p root.
template <typename Container>
void broadcast(Container &values, MPI_Comm comm, const int root = 0)
{
  std::uint64_t size = values.size();
  MPI_Bcast(&size, 1, MPI_UINT64_T, root, comm);
  values.resize(size);
  MPI_Bcast(values.data(), static_cast<int>(bytes_of(values).size()), MPI_BYTE, root, comm);
}

/// Hands @p take on rank 0 the blocks of each rank in turn, so that it holds only one at a time.
/// A rank's blocks come from @p next, up to an empty one. Neither function may throw.
void gather_blocks(MPI_Comm comm, const std::function<std::string()> &next,
                   const std::function<void(std::string_view)> &take);

/// Runs @p work, which must not communicate, on every rank. If it throws on any rank, all ranks
/// throw the same InputError or RunError, so that none is left waiting.
void collectively(MPI_Comm comm, const std::function<void()> &work);

/// Runs @p work on rank 0 alone. If it throws there, all ranks throw.
void on_first_rank(MPI_Comm comm, const std::function<void()> &work);
} // namespace bmz

#pragma once

#include <mpi.h>

#include <numeric>
#include <vector>

namespace bmz
{
/// Sends each rank its one of the @p lists, and returns what all ranks have sent, in their order.
template <typename Item>
std::vector<Item> exchange_lists(const std::vector<std::vector<Item>> &lists, MPI_Comm comm)
{
  std::vector<Item> outgoing;
  std::vector<int> sizes_out;
  for (const std::vector<Item> &list : lists)
  {
    outgoing.insert(outgoing.end(), list.begin(), list.end());
    sizes_out.push_back(static_cast<int>(list.size()));
  }
  std::vector<int> sizes_in(lists.size());
  MPI_Alltoall(sizes_out.data(), 1, MPI_INT, sizes_in.data(), 1, MPI_INT, comm);
  const auto starts_of = [](const std::vector<int> &sizes)
  {
    std::vector<int> starts(sizes.size() + 1, 0);
    std::partial_sum(sizes.begin(), sizes.end(), starts.begin() + 1);
    return starts;
  };
  const std::vector<int> starts_in = starts_of(sizes_in);
  std::vector<Item> incoming(starts_in.back());

  MPI_Datatype type = MPI_DATATYPE_NULL;
  MPI_Type_contiguous(sizeof(Item), MPI_BYTE, &type);
  MPI_Type_commit(&type);
  MPI_Alltoallv(outgoing.data(), sizes_out.data(), starts_of(sizes_out).data(), type,
                incoming.data(), sizes_in.data(), starts_in.data(), type, comm);
  MPI_Type_free(&type);
  return incoming;
}
} // namespace bmz

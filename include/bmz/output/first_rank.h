#pragma once

#include <bmz/base/parallel.h>

namespace bmz
{
/// Runs @p work on rank 0 alone. If it throws there, all ranks throw.
inline void on_first_rank(MPI_Comm comm, const std::function<void()> &work)
{
  collectively(
      comm, this_rank(comm) == 0 ? work : [] {});
}
} // namespace bmz

#pragma once

#include <mpi.h>

#include <cstdint>
#include <functional>
#include <vector>

namespace bmz
{
/// Keeps the entries of an array that other ranks own, the ghosts, in step with their owners.
/// It serves the entries of a vector and those of a sparse matrix alike.
class Exchange
{
public:
  struct Ghost
  {
    int position; ///< In this rank's array.
    int owner;
    std::int64_t key; ///< What the owner knows the entry by.
  };

  Exchange() = default;

  /// Collective. @p position_of finds an own entry by its key.
  Exchange(std::vector<Ghost> ghosts, const std::function<int(std::int64_t)> &position_of,
           MPI_Comm comm);

  /// Whether this rank has nothing to send or receive.
  bool is_idle() const { return ghosts.ranks.empty() && shared.ranks.empty(); }

  void update_ghosts(double *values) const { send(values, shared, ghosts, false); }
  void add_to_owners(double *values) const { send(values, ghosts, shared, true); }

private:
  /// Positions in the array, in one run for each rank that takes part.
  struct Routes
  {
    std::vector<int> ranks, starts = {0}, positions;
  };

  void send(double *values, const Routes &from, const Routes &to, bool add) const;

  MPI_Comm comm = MPI_COMM_SELF;
  Routes ghosts, shared;
};
} // namespace bmz

#pragma once

#include <mpi.h>

#include <memory>
#include <vector>

namespace bmz
{
/// How the entries of a vector are spread over the ranks. A rank sees its own entries, which are a
/// run of the global indices, and behind them its ghosts. All that communicates is collective.
///
/// This is deal.II's Partitioner, kept out of the headers, which then compile ten times faster.
class Partition
{
public:
  Partition() = default;
  /// The @p ghosts are global indices in ascending order.
  Partition(int n_owned, std::vector<int> ghosts, MPI_Comm comm);

  /// The global index of the first own entry, where each rank owns its @p n_owned.
  static int first_index(int n_owned, MPI_Comm comm);

  MPI_Comm comm = MPI_COMM_SELF;
  int n_global = 0;
  int first_owned = 0;
  int n_owned = 0;
  std::vector<int> ghosts;

  int n_local() const { return n_owned + static_cast<int>(ghosts.size()); }
  int global(const int i) const { return i < n_owned ? first_owned + i : ghosts[i - n_owned]; }
  /// The reverse of global(), for an entry that the rank sees.
  int local(int global) const;
  /// The rank that owns each ghost.
  std::vector<int> ghost_owners() const;
  /// Whether this rank has nothing to send or receive.
  bool is_idle() const;

  void update_ghosts(double *values) const;
  /// These two leave the ghosts at zero.
  void add_to_owners(double *values) const;
  void maximize_at_owners(double *values) const;

private:
  struct Implementation;
  std::shared_ptr<Implementation> self;
};
} // namespace bmz

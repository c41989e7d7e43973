#include <bmz/base/parallel.h>
#include <bmz/linear/exchange.h>

#include <algorithm>

namespace bmz
{
Exchange::Exchange(std::vector<Ghost> entries, const std::function<int(std::int64_t)> &position_of,
                   MPI_Comm comm)
    : comm(comm)
{
  std::stable_sort(entries.begin(), entries.end(),
                   [](const Ghost &a, const Ghost &b) { return a.owner < b.owner; });
  const int n = n_ranks(comm);
  std::vector<int> n_wanted(n);
  std::vector<int> n_offered(n);
  std::vector<std::int64_t> wanted;
  for (const Ghost &ghost : entries)
  {
    ++n_wanted[ghost.owner];
    wanted.push_back(ghost.key);
    ghosts.positions.push_back(ghost.position);
  }
  MPI_Alltoall(n_wanted.data(), 1, MPI_INT, n_offered.data(), 1, MPI_INT, comm);

  const auto lay_out = [n](const std::vector<int> &counts, Routes &routes)
  {
    std::vector<int> starts;
    for (int rank = 0; rank < n; ++rank)
    {
      starts.push_back(routes.starts.back());
      if (counts[rank] > 0)
      {
        routes.ranks.push_back(rank);
        routes.starts.push_back(routes.starts.back() + counts[rank]);
      }
    }
    return starts;
  };
  const std::vector<int> wanted_starts = lay_out(n_wanted, ghosts);
  const std::vector<int> offered_starts = lay_out(n_offered, shared);
  std::vector<std::int64_t> offered(shared.starts.back());
  MPI_Alltoallv(wanted.data(), n_wanted.data(), wanted_starts.data(), MPI_INT64_T, offered.data(),
                n_offered.data(), offered_starts.data(), MPI_INT64_T, comm);
  for (const std::int64_t key : offered)
    shared.positions.push_back(position_of(key));
}

void Exchange::send(double *values, const Routes &from, const Routes &to, const bool add) const
{
  constexpr int tag = 2504;
  std::vector<double> outgoing(from.positions.size());
  std::vector<double> incoming(to.positions.size());
  std::vector<MPI_Request> requests(from.ranks.size() + to.ranks.size());
  for (std::size_t r = 0; r < to.ranks.size(); ++r)
    MPI_Irecv(&incoming[to.starts[r]], to.starts[r + 1] - to.starts[r], MPI_DOUBLE, to.ranks[r],
              tag, comm, &requests[r]);
  for (std::size_t i = 0; i < outgoing.size(); ++i)
    outgoing[i] = values[from.positions[i]];
  for (std::size_t r = 0; r < from.ranks.size(); ++r)
    MPI_Isend(&outgoing[from.starts[r]], from.starts[r + 1] - from.starts[r], MPI_DOUBLE,
              from.ranks[r], tag, comm, &requests[to.ranks.size() + r]);
  MPI_Waitall(static_cast<int>(requests.size()), requests.data(), MPI_STATUSES_IGNORE);
  for (std::size_t i = 0; i < incoming.size(); ++i)
    values[to.positions[i]] = incoming[i] + (add ? values[to.positions[i]] : 0);
}
} // namespace bmz

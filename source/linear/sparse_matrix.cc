#include <bmz/linear/sparse_matrix.h>

#include <deal.II/base/mpi.h>

#include <boost/serialization/vector.hpp>

#include <algorithm>
#include <stdexcept>
#include <string_view>
#include <unordered_map>

namespace bmz
{
namespace
{
using dealii::Utilities::MPI::some_to_some;

/// Sends the @p values at the positions @p from, and calls @p merge(value, received) at @p to.
template <typename Positions, typename Merge>
void transfer(Vector &values, const Positions &from, const Positions &to, MPI_Comm comm,
              const Merge &merge)
{
  std::map<unsigned, std::vector<double>> outgoing;
  for (const auto &[rank, positions] : from)
  {
    std::vector<double> &message = outgoing[rank];
    for (const int p : positions)
      message.push_back(values[p]);
  }
  for (const auto &[rank, message] : some_to_some(comm, outgoing))
  {
    const std::vector<int> &positions = to.at(rank);
    for (std::size_t k = 0; k < message.size(); ++k)
      merge(values[positions[k]], message[k]);
  }
}
} // namespace

/// A Partitioner would need one numbering of all ranks' shared entries, which outgrows 32 bits long
/// before the unknowns do. So an entry goes by its row and its column.
SparseMatrix::SharedEntries SparseMatrix::find_shared_entries() const
{
  SharedEntries result;
  const std::vector<int> owners = partition.ghost_owners();
  std::map<unsigned, std::vector<int>> rows_and_columns;
  for (int row = partition.n_owned; row < partition.n_local(); ++row)
    for (int p = starts[row]; p < starts[row + 1]; ++p)
    {
      const int owner = owners[row - partition.n_owned];
      result.ghosts[owner].push_back(p);
      for (const int index : {row, column(row, p - starts[row])})
        rows_and_columns[owner].push_back(partition.global(index));
    }

  for (const auto &[rank, pairs] : some_to_some(partition.comm, rows_and_columns))
    for (std::size_t k = 0; k < pairs.size(); k += 2)
    {
      const int row = pairs[k] - partition.first_owned;
      int entry = 0;
      while (entry < row_length(row) && partition.global(column(row, entry)) != pairs[k + 1])
        ++entry;
      if (entry == row_length(row))
        throw std::logic_error("the owner of a matrix row lacks a column that another rank has");
      result.own[rank].push_back(starts[row] + entry);
    }
  return result;
}

void SparseMatrix::compress()
{
  value_starts.clear();
  if (dealii::Utilities::MPI::n_mpi_processes(partition.comm) == 1)
    return;
  if (!shared)
    shared = find_shared_entries();
  transfer(values, shared->ghosts, shared->own, partition.comm,
           [](double &value, const double part) { value += part; });
  transfer(values, shared->own, shared->ghosts, partition.comm,
           [](double &value, const double sum) { value = sum; });
}

void SparseMatrix::share_equal_rows()
{
  // Rows that all differ show that soon.
  constexpr std::size_t least_gain = 8, most_kinds = 20'000;
  const int n = partition.n_local();
  std::unordered_map<std::string_view, int> kinds;
  Vector kept;
  LargeVector<int> places(n);
  for (int row = 0; row < n; ++row)
  {
    const double *const first = row_values(row);
    const auto [kind, is_new] =
        kinds.try_emplace({reinterpret_cast<const char *>(first), row_length(row) * sizeof(double)},
                          static_cast<int>(kept.size()));
    if (is_new)
      kept.insert(kept.end(), first, first + row_length(row));
    if (least_gain * kept.size() > n_entries() || kinds.size() > most_kinds)
      return;
    places[row] = kind->second;
  }
  values = std::move(kept);
  value_starts = std::move(places);
}

void SparseMatrix::separate_rows()
{
  if (value_starts.empty())
    return;
  Vector all(n_entries());
  for (int row = 0; row < partition.n_local(); ++row)
    std::copy_n(row_values(row), row_length(row), all.data() + starts[row]);
  values = std::move(all);
  value_starts.clear();
}
} // namespace bmz

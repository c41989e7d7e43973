#include <bmz/base/large_vector.h>
#include <bmz/space/unknowns.h>

#include <algorithm>
#include <iterator>

namespace bmz
{
Unknowns make_unknowns(std::vector<int> of_cells, const int stride, const int n_owned,
                       MPI_Comm comm)
{
  const int first = Partition::first_index(n_owned, comm);
  const auto is_ghost = [first, end = first + n_owned](const int index)
  { return index >= end || (index < first && index >= 0); };

  std::vector<int> ghosts;
  std::copy_if(of_cells.begin(), of_cells.end(), std::back_inserter(ghosts), is_ghost);
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  for (int &index : of_cells)
    if (is_ghost(index))
      index = n_owned + int(std::lower_bound(ghosts.begin(), ghosts.end(), index) - ghosts.begin());
    else if (index >= 0)
      index -= first;
  return {{n_owned, std::move(ghosts), comm}, std::move(of_cells), stride};
}

std::vector<int> global_numbers(const Partition &partition, const int *numbers, const int n_owned)
{
  const int first = Partition::first_index(n_owned, partition.comm);
  Vector global(partition.n_local());
  for (int i = 0; i < partition.n_owned; ++i)
    global[i] = first + numbers[i];
  partition.update_ghosts(global.data());
  return {global.begin(), global.end()};
}

Unknowns renumbered(Unknowns unknowns, const std::vector<int> &global, const int n_owned)
{
  for (int &index : unknowns.of_cells)
    if (index >= 0)
      index = global[index];
  return make_unknowns(std::move(unknowns.of_cells), unknowns.stride, n_owned, unknowns.comm);
}
} // namespace bmz

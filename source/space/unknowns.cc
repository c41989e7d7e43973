#include <bmz/base/large_vector.h>
#include <bmz/base/sum_of.h>
#include <bmz/space/unknowns.h>

#include <algorithm>
#include <utility>

namespace bmz
{
namespace
{
/// Calls @p visit with a reference to each index that the @p unknowns hold.
template <typename Visit>
void for_indices(Unknowns &unknowns, const Visit &visit)
{
  for (int &index : unknowns.of_cells)
    if (index >= 0)
      visit(index);
  for (Constraint &constraint : unknowns.constraints)
  {
    visit(constraint.index);
    std::for_each_n(constraint.masters.begin(), constraint.size, visit);
  }
  for (std::vector<int> &coupling : unknowns.far_couplings)
    std::for_each(coupling.begin(), coupling.end(), visit);
}

/// Turns global indices into local ones.
Unknowns localized(Unknowns unknowns, const int n_owned, MPI_Comm comm)
{
  const int first = Partition::first_index(n_owned, comm);
  const auto is_ghost = [first, end = first + n_owned](const int index)
  { return index >= end || index < first; };

  std::vector<int> ghosts;
  for_indices(unknowns,
              [&](const int index)
              {
                if (is_ghost(index))
                  ghosts.push_back(index);
              });
  std::sort(ghosts.begin(), ghosts.end());
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  const auto ghost_number = [&ghosts](const int index)
  { return int(std::lower_bound(ghosts.begin(), ghosts.end(), index) - ghosts.begin()); };
  for_indices(unknowns, [&](int &index)
              { index = is_ghost(index) ? n_owned + ghost_number(index) : index - first; });
  static_cast<Partition &>(unknowns) = {n_owned, std::move(ghosts), comm};

  unknowns.constraint_numbers.assign(unknowns.any_hang ? unknowns.n_local() : 0, -1);
  for (std::size_t k = 0; k < unknowns.constraints.size(); ++k)
    unknowns.constraint_numbers[unknowns.constraints[k].index] = static_cast<int>(k);
  return unknowns;
}
} // namespace

void Unknowns::collect(double *const load) const
{
  for (const Constraint &constraint : constraints)
  {
    const double fraction = std::exchange(load[constraint.index], 0.0);
    for (int k = 0; k < constraint.size; ++k)
      load[constraint.masters[k]] += constraint.weights[k] * fraction;
  }
  add_to_owners(load);
}

void Unknowns::distribute(double *const values) const
{
  if (!any_hang)
    return;
  for (const Constraint &constraint : constraints)
    values[constraint.index] =
        sum_of(0, constraint.size,
               [&](const int k) { return constraint.weights[k] * values[constraint.masters[k]]; });
  update_ghosts(values);
}

Unknowns make_unknowns(std::vector<int> of_cells, const int stride, const int n_owned,
                       MPI_Comm comm)
{
  return localized({{}, std::move(of_cells), stride}, n_owned, comm);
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
  for_indices(unknowns, [&global](int &index) { index = global[index]; });
  MPI_Comm comm = unknowns.comm;
  return localized(std::move(unknowns), n_owned, comm);
}

Unknowns with_far_couplings(Unknowns unknowns, std::vector<std::vector<int>> couplings)
{
  for_indices(unknowns, [&unknowns](int &index) { index = unknowns.global(index); });
  unknowns.far_couplings = std::move(couplings);
  const int n_owned = unknowns.n_owned;
  MPI_Comm comm = unknowns.comm;
  return localized(std::move(unknowns), n_owned, comm);
}
} // namespace bmz

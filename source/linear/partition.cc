#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/partition.h>

#include <deal.II/base/partitioner.h>

#include <limits>
#include <utility>

namespace bmz
{
using Host = dealii::MemorySpace::Host;

namespace
{
/// The check of the mesh's size comes before the wall layers and any adaptive refinement.
int checked_sum(const int count, MPI_Comm comm)
{
  const double total = sum(count, comm);
  if (total > std::numeric_limits<int>::max())
    throw InputError("the mesh is too large: it has more unknowns than 32-bit indices can count.");
  return static_cast<int>(total);
}
} // namespace

struct Partition::Implementation
{
  Implementation(const dealii::IndexSet &owned, const dealii::IndexSet &ghosts, MPI_Comm comm)
      : partitioner(owned, ghosts, comm), buffer(partitioner.n_import_indices())
  {
  }

  dealii::ArrayView<double> own_part(double *values) const
  {
    return {values, partitioner.locally_owned_size()};
  }
  dealii::ArrayView<double> ghost_part(double *values) const
  {
    return {values + partitioner.locally_owned_size(), partitioner.n_ghost_indices()};
  }

  void to_owners(const dealii::VectorOperation::values operation, double *values)
  {
    std::vector<MPI_Request> requests;
    partitioner.import_from_ghosted_array_start<double, Host>(
        operation, 0, ghost_part(values), dealii::make_array_view(buffer), requests);
    partitioner.import_from_ghosted_array_finish<double, Host>(
        operation, dealii::make_array_view(buffer), own_part(values), ghost_part(values), requests);
  }

  dealii::Utilities::MPI::Partitioner partitioner;
  std::vector<double> buffer;
};

Partition::Partition(const int n_owned, std::vector<int> ghost_indices, MPI_Comm comm)
    : comm(comm), n_global(checked_sum(n_owned, comm)), first_owned(first_index(n_owned, comm)),
      n_owned(n_owned), ghosts(std::move(ghost_indices))
{
  dealii::IndexSet own_set(n_global);
  dealii::IndexSet ghost_set(n_global);
  own_set.add_range(first_owned, first_owned + n_owned);
  ghost_set.add_indices(ghosts.begin(), ghosts.end());
  self = std::make_shared<Implementation>(own_set, ghost_set, comm);
}

int Partition::first_index(const int n_owned, MPI_Comm comm)
{
  checked_sum(n_owned, comm);
  int end = 0;
  MPI_Scan(&n_owned, &end, 1, MPI_INT, MPI_SUM, comm);
  return end - n_owned;
}

int Partition::local(const int global) const
{
  return static_cast<int>(self->partitioner.global_to_local(global));
}

std::vector<int> Partition::ghost_owners() const
{
  std::vector<int> owners;
  for (const auto &[rank, count] : self->partitioner.ghost_targets())
    owners.insert(owners.end(), count, static_cast<int>(rank));
  return owners;
}

bool Partition::is_idle() const
{
  return ghosts.empty() && self->buffer.empty();
}

void Partition::update_ghosts(double *values) const
{
  std::vector<MPI_Request> requests;
  self->partitioner.export_to_ghosted_array_start<double, Host>(
      0, self->own_part(values), dealii::make_array_view(self->buffer), self->ghost_part(values),
      requests);
  self->partitioner.export_to_ghosted_array_finish<double, Host>(self->ghost_part(values),
                                                                 requests);
}

void Partition::add_to_owners(double *values) const
{
  self->to_owners(dealii::VectorOperation::add, values);
}

void Partition::maximize_at_owners(double *values) const
{
  self->to_owners(dealii::VectorOperation::max, values);
}
} // namespace bmz

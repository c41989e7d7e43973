#include <bmz/base/failure.h>
#include <bmz/base/interruption.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <array>

namespace bmz
{
namespace
{
double reduce(double value, MPI_Op operation, MPI_Comm comm)
{
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, operation, comm);
  return value;
}
} // namespace

int this_rank(MPI_Comm comm)
{
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

int n_ranks(MPI_Comm comm)
{
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

double sum(const double value, MPI_Comm comm)
{
  return reduce(value, MPI_SUM, comm);
}
double minimum(const double value, MPI_Comm comm)
{
  return reduce(value, MPI_MIN, comm);
}
double maximum(const double value, MPI_Comm comm)
{
  return reduce(value, MPI_MAX, comm);
}

Range over_ranks(const Range &own, MPI_Comm comm)
{
  std::array<double, 2> ends = {-own.low, own.high};
  MPI_Allreduce(MPI_IN_PLACE, ends.data(), 2, MPI_DOUBLE, MPI_MAX, comm);
  return {-ends[0], ends[1]};
}

bool anywhere(const bool condition, MPI_Comm comm)
{
  return maximum(condition ? 1 : 0, comm) > 0;
}

void gather_blocks(MPI_Comm comm, const std::function<std::string()> &next,
                   const std::function<void(std::string_view)> &take)
{
  constexpr int tag = 7001;
  std::string block;
  if (this_rank(comm) > 0)
  {
    do
    {
      block = next();
      MPI_Ssend(block.data(), static_cast<int>(block.size()), MPI_BYTE, 0, tag, comm);
    } while (!block.empty());
    return;
  }
  const auto receive = [&](const int rank)
  {
    MPI_Status status;
    int size = 0;
    MPI_Probe(rank, tag, comm, &status);
    MPI_Get_count(&status, MPI_BYTE, &size);
    std::string bytes(size, '\0');
    MPI_Recv(bytes.data(), size, MPI_BYTE, rank, tag, comm, MPI_STATUS_IGNORE);
    return bytes;
  };
  for (int rank = 0; rank < n_ranks(comm); ++rank)
    while (!(block = rank == 0 ? next() : receive(rank)).empty())
      take(block);
}

void collectively(MPI_Comm comm, const std::function<void()> &work)
{
  allow_interruption();
  const std::optional<Failure> own = attempt(work);
  const int nobody = n_ranks(comm);
  const int first = static_cast<int>(minimum(own ? this_rank(comm) : nobody, comm));
  if (first == nobody)
    return;
  Failure failure = own.value_or(Failure());
  broadcast(failure.message, comm, first);
  if (anywhere(this_rank(comm) == first && failure.bad_input, comm))
    throw InputError(failure.message);
  throw RunError(failure.message);
}

void on_first_rank(MPI_Comm comm, const std::function<void()> &work)
{
  const std::function<void()> nothing = [] {};
  collectively(comm, this_rank(comm) == 0 ? work : nothing);
}
} // namespace bmz

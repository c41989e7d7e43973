#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <array>
#include <new>
#include <string>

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

bool anywhere(const bool condition, MPI_Comm comm)
{
  return maximum(condition ? 1 : 0, comm) > 0;
}

void collectively(MPI_Comm comm, const std::function<void()> &work)
{
  bool failed = true;
  bool bad_input = false;
  std::string message;
  try
  {
    work();
    failed = false;
  }
  catch (const InputError &error)
  {
    bad_input = true;
    message = error.what();
  }
  catch (const std::bad_alloc &)
  {
    message = "out of memory. Use fewer cells, or more machines.";
  }
  catch (const std::exception &error)
  {
    message = error.what();
  }

  const int nobody = n_ranks(comm);
  const int first = static_cast<int>(minimum(failed ? this_rank(comm) : nobody, comm));
  if (first == nobody)
    return;
  std::array<int, 2> header = {bad_input ? 1 : 0, static_cast<int>(message.size())};
  MPI_Bcast(header.data(), 2, MPI_INT, first, comm);
  message.resize(header[1]);
  MPI_Bcast(message.data(), header[1], MPI_CHAR, first, comm);
  if (header[0] == 1)
    throw InputError(message);
  throw RunError(message);
}
} // namespace bmz

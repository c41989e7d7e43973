#include <bmz/app/options.h>
#include <bmz/app/run.h>
#include <bmz/base/environment.h>
#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>

#include <deal.II/base/mpi.h>

#include <fmt/core.h>

#include <chrono>
#include <cmath>
#include <csignal>
#include <thread>

namespace bmz
{
namespace
{
/// Whether all ranks come here soon. Later ranks wait longer, so that of several that failed
/// without the rest, the first one speaks.
bool all_arrive(MPI_Comm comm)
{
  const double deadline = MPI_Wtime() + 5 + std::log2(1 + this_rank(comm));
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(comm, &request);
  for (int done = 0; MPI_Wtime() < deadline;)
  {
    MPI_Test(&request, &done, MPI_STATUS_IGNORE);
    if (done != 0)
      return true;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  return false;
}

/// Runs, and reports a failure once. Expected errors reach all ranks; after any other, the ranks
/// that wait for this one have to be aborted.
ExitStatus run_and_report(const Options &options)
{
  // Its own communicator keeps the roll call apart from whatever the others are waiting in.
  MPI_Comm roll_call = MPI_COMM_NULL;
  MPI_Comm_dup(MPI_COMM_WORLD, &roll_call);
  const int rank = this_rank(roll_call);
  const int size = n_ranks(roll_call);

  Log log(rank == 0, options.brief);
  log.detail(fmt::format("bmz {} on {} rank{}, with deal.II {}{}, Trilinos {}.{} and p4est {}.{}",
                         BMZ_VERSION, size, size == 1 ? "" : "s", DEAL_II_PACKAGE_VERSION,
                         BMZ_DEAL_II_DEBUG ? " (Debug)" : "", DEAL_II_TRILINOS_VERSION_MAJOR,
                         DEAL_II_TRILINOS_VERSION_MINOR, DEAL_II_P4EST_VERSION_MAJOR,
                         DEAL_II_P4EST_VERSION_MINOR));
  const std::optional<Failure> failure = attempt([&] { run(options, MPI_COMM_WORLD, log); });
  const ExitStatus status = !failure ? success : failure->bad_input ? bad_input : failed_run;
  if (failure)
  {
    const bool together = all_arrive(roll_call);
    if (rank == 0 || !together)
      log.error(failure->message);
    if (!together)
      MPI_Abort(MPI_COMM_WORLD, status);
  }
  MPI_Comm_free(&roll_call);
  return status;
}
} // namespace
} // namespace bmz

bmz::ExitStatus bmz_drive(const bmz::Options &options)
{
  // PETSc, which deal.II starts, is not to read our command line.
  std::string name = "bmz";
  std::array<char *, 2> arguments = {name.data(), nullptr};
  int argc = 1;
  char **argv = arguments.data();
  const dealii::Utilities::MPI::MPI_InitFinalize mpi(argc, argv, bmz::requested_threads());

  // A file size limit is to give an error like a full disk, and a closed pipe is not to end a run.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  return bmz::run_and_report(options);
}

#include <bmz/app/termination.h>
#include <bmz/base/parallel.h>

#include <atomic>
#include <csignal>

namespace bmz
{
namespace
{
std::atomic<bool> signalled = false;
} // namespace

void defer_termination()
{
  struct sigaction action = {};
  action.sa_handler = [](int) { signalled = true; };
  action.sa_flags = SA_RESTART;
  // mpirun passes SIGUSR1 on and waits, where it follows SIGTERM with SIGKILL.
  for (const int signal : {SIGTERM, SIGUSR1})
    sigaction(signal, &action, nullptr);
}

bool termination_requested(MPI_Comm comm)
{
  return anywhere(signalled, comm);
}
} // namespace bmz

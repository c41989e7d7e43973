// dealii::Utilities::MPI::MPI_InitFinalize refuses an MPI that mpi4py has started, so this does the
// part of its work that bmz needs.

#include "startup.h"

#include <bmz/base/environment.h>
#include <bmz/error.h>

#include <deal.II/base/multithread_info.h>

#include <mpi.h>
#include <p4est_base.h>
#include <unistd.h>

#include <cstdlib>
#include <map>
#include <string>

namespace bmz::python
{
namespace
{
using Environment = std::map<std::string, std::string>;

Environment present_environment()
{
  Environment variables;
  for (char **entry = environ; *entry != nullptr; ++entry)
  {
    const std::string text = *entry;
    if (const std::size_t equals = text.find('='); equals != std::string::npos)
      variables[text.substr(0, equals)] = text.substr(equals + 1);
  }
  return variables;
}

/// MPI leaves variables behind, by which a child process would take itself for one of our ranks.
void remove_new_variables(const Environment &earlier)
{
  for (const auto &[name, value] : present_environment())
    if (earlier.count(name) == 0)
      unsetenv(name.c_str());
}
} // namespace

bool start_mpi()
{
  int is_running = 0, has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended != 0)
    throw RunError("MPI has been finalized, and cannot start again.");
  MPI_Initialized(&is_running);
  if (is_running == 0)
  {
    const Environment earlier = present_environment();
    const bool is_alone = !launcher_rank();
    prepare_environment();
    int provided = 0;
    MPI_Init_thread(nullptr, nullptr, MPI_THREAD_SERIALIZED, &provided);
    if (is_alone)
      remove_new_variables(earlier);
  }
  // Another deal.II module may have come first.
  if (p4est_package_id < 0)
    p4est_init(nullptr, SC_LP_SILENT);
  dealii::MultithreadInfo::set_thread_limit(requested_threads());
  return is_running == 0;
}

void stop_mpi()
{
  int has_ended = 0;
  MPI_Finalized(&has_ended);
  if (has_ended == 0)
    MPI_Finalize();
}
} // namespace bmz::python

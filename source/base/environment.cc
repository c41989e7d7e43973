#include <bmz/base/environment.h>

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <string>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace bmz
{
namespace
{
std::optional<int> integer_variable(const char *name)
{
  const char *const text = std::getenv(name);
  if (text == nullptr)
    return std::nullopt;
  return static_cast<int>(std::strtol(text, nullptr, 10));
}

void set_default(const char *name, const std::string &value)
{
  setenv(name, value.c_str(), 0);
}
} // namespace

std::optional<int> launcher_rank()
{
  for (const char *name : {"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK"})
    if (const auto rank = integer_variable(name))
      return rank;
  return std::nullopt;
}

void prepare_environment()
{
  for (const char *name : {"OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"})
    set_default(name, std::to_string(requested_threads()));

  // Under Slurm, some MPIs find their peers without any of the variables above.
  if (!launcher_rank() && !integer_variable("SLURM_PROCID"))
  {
    // Open MPI would start a daemon and probe every network, which takes longer than a small solve.
    set_default("OMPI_MCA_ess_singleton_isolated", "1");
    // Without the daemon all runs on a machine would make and remove the same scratch folder.
    set_default("OMPI_MCA_orte_create_session_dirs", "0");
    set_default("OMPI_MCA_pml", "ob1");
    set_default("OMPI_MCA_btl", "self");
  }
}

void restart_with_tuned_allocator([[maybe_unused]] char **argv)
{
#if defined(__GLIBC__) && !defined(__SANITIZE_ADDRESS__)
  std::error_code error;
  const std::filesystem::path program = std::filesystem::read_symlink("/proc/self/exe", error);
  if (error || std::getenv("GLIBC_TUNABLES") != nullptr)
    return;
  set_default("GLIBC_TUNABLES",
              "glibc.malloc.hugetlb=1:glibc.malloc.mmap_max=0:"
              "glibc.malloc.top_pad=0x1000000:glibc.malloc.trim_threshold=0x4000000000");
  execv(program.c_str(), argv);
#endif
}

void release_free_memory()
{
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

unsigned requested_threads()
{
  return static_cast<unsigned>(std::max(1, integer_variable("OMP_NUM_THREADS").value_or(1)));
}
} // namespace bmz

#include <bmz/mesh/memory.h>

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <string>

namespace bmz
{
namespace
{
constexpr double unlimited = std::numeric_limits<double>::infinity();

double page_size()
{
  return static_cast<double>(sysconf(_SC_PAGESIZE));
}

double first_number(const std::filesystem::path &file, const double otherwise)
{
  double value = 0;
  return std::ifstream(file) >> value ? value : otherwise;
}

/// The least limit of this process's control groups and their ancestors, in version 2 or 1.
double control_group_limit()
{
  double limit = unlimited;
  std::ifstream groups("/proc/self/cgroup");
  for (std::string line; std::getline(groups, line);)
  {
    const bool version_2 = line.rfind("0::", 0) == 0;
    if (!version_2 && line.find(":memory:") == std::string::npos)
      continue;
    std::filesystem::path folder = version_2 ? "/sys/fs/cgroup" : "/sys/fs/cgroup/memory";
    const char *file = version_2 ? "memory.max" : "memory.limit_in_bytes";
    limit = std::min(limit, first_number(folder / file, unlimited));
    const std::filesystem::path group = line.substr(line.find(':', line.find(':') + 1) + 1);
    for (const auto &step : group.relative_path())
    {
      folder /= step;
      limit = std::min(limit, first_number(folder / file, unlimited));
    }
  }
  return limit;
}
} // namespace

double address_space_left()
{
  rlimit limit{};
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY)
    return unlimited;
  const double mapped = first_number("/proc/self/statm", 0) * page_size();
  return std::max(0.0, static_cast<double>(limit.rlim_cur) - mapped);
}

double machine_memory()
{
  const auto pages = static_cast<double>(sysconf(_SC_PHYS_PAGES));
  return std::min(pages > 0 ? pages * page_size() : unlimited, control_group_limit());
}
} // namespace bmz

#include <bmz/input/declarations.h>
#include <bmz/output/fingerprint.h>

#include <algorithm>
#include <iterator>

namespace bmz
{
Fingerprint fingerprint(const Settings &settings, const std::uint64_t mesh_checksum)
{
  Trace trace = trace_parameters(settings);
  trace.add_to("the mesh", mesh_checksum);
  return std::move(trace).finish();
}

std::optional<std::string> difference(const Fingerprint &a, const Fingerprint &b)
{
  std::vector<std::pair<std::string, std::uint32_t>> unshared;
  std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(),
                                std::back_inserter(unshared));
  if (unshared.empty())
    return std::nullopt;
  return unshared.front().first;
}
} // namespace bmz

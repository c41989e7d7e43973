#include <bmz/input/declarations.h>
#include <bmz/output/fingerprint.h>

#include <algorithm>
#include <iterator>

namespace bmz
{
namespace
{
constexpr const char *cell_data = "the mesh's cell data";
}

Fingerprint fingerprint(const Settings &settings, const std::uint64_t mesh_checksum,
                        const std::uint64_t cell_data_checksum)
{
  Trace trace = trace_parameters(settings);
  trace.add_to("the mesh", mesh_checksum);
  if (cell_data_checksum != 0)
    trace.add_to(cell_data, cell_data_checksum);
  return std::move(trace).finish();
}

std::optional<std::string> difference(const Fingerprint &stored, const Fingerprint &present)
{
  std::vector<std::pair<std::string, std::uint32_t>> unshared;
  std::set_symmetric_difference(stored.begin(), stored.end(), present.begin(), present.end(),
                                std::back_inserter(unshared));
  for (const auto &[part, checksum] : unshared)
    if (part != cell_data || stored.count(part) > 0)
      return part;
  return std::nullopt;
}
} // namespace bmz

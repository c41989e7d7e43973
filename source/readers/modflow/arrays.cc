#include <bmz/input/text.h>
#include <bmz/mesh/digest.h>

#include "array_file.h"
#include "variables.h"

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
void add_modflow_array(const std::string &name, const std::vector<std::string> &sources,
                       const std::string &place, const ModflowLayout &layout, FaceMesh &mesh)
{
  const std::size_t layer_size = layout.layer_size(), n_nodes = layout.n_nodes();
  if (sources.size() != 1 && sources.size() != std::size_t(layout.n_layers))
    throw InputError(fmt::format("{}: '{}' has {} files or numbers. Give one, or one for each of "
                                 "the {} layers.",
                                 place, name, sources.size(), layout.n_layers));
  const std::size_t most = n_nodes / sources.size();
  std::vector<double> all;
  for (const std::string &source : sources)
  {
    if (const std::optional<double> number = to_number(source))
    {
      all.insert(all.end(), layer_size, *number);
      continue;
    }
    const std::vector<double> values =
        modflow::read_array_file({source, place}, name, layout, most);
    if (values.size() != layer_size && values.size() != most)
      throw InputError(
          fmt::format("{}: {} has {}{} values, but a layer has {} cells{}.", place, source,
                      values.size() > most ? "more than " : "", std::min(values.size(), most),
                      layer_size, most > layer_size ? fmt::format(", and the grid {}", most) : ""));
    all.insert(all.end(), values.begin(), values.end());
  }

  // The values of one layer serve for all.
  std::vector<double> values;
  for (const int node : layout.nodes)
  {
    values.push_back(all[node % all.size()]);
    if (!std::isfinite(values.back()))
      throw InputError(fmt::format("{}: '{}' has no value at {}, which is active.", place, name,
                                   layout.describe(node)));
  }
  Digest digest;
  digest.add(mesh.data_checksum);
  digest.add_all(name);
  digest.add_all(values);
  mesh.data_checksum = digest.value();
  mesh.variables.push_back({"cell:" + name, modflow::cell_values(fmt::format("{}: {}", place, name),
                                                                 std::move(values))});
}
} // namespace bmz

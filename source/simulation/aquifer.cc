#include "aquifer.h"

#include <bmz/dg/domain.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/readers/modflow.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
void add_arrays(const MeshSettings &settings, FaceMesh &mesh)
{
  if (settings.arrays.empty())
    return;
  const ModflowLayout layout = read_modflow_layout(settings.file);
  for (const auto &[name, sources] : settings.arrays)
  {
    for (const Variable &variable : mesh.variables)
      if (variable.name == name.text || variable.name == "cell:" + name.text)
        refuse(name, fmt::format("there is a variable {} already.", in_quotes(name.text)));
    add_modflow_array(name.text, sources, name.place, layout, mesh);
  }
}

/// Keeps the @p wells of the @p wished packages.
void choose_wells(const std::optional<std::vector<Entry>> &wished, const FaceMesh &mesh,
                  std::vector<StoredFlow::Well> &wells)
{
  // Larger packages mostly stand for a boundary.
  constexpr int most_by_default = 100;
  std::vector<int> counts(mesh.parts.size(), 0);
  for (const StoredFlow::Well &well : wells)
    ++counts[well.part];
  std::vector<bool> is_chosen(counts.size());
  for (std::size_t part = 0; part < counts.size(); ++part)
    is_chosen[part] = !wished && counts[part] <= most_by_default;
  const std::vector<std::string> names = names_of(mesh.parts);
  for (const Entry &package : wished.value_or(std::vector<Entry>()))
  {
    const std::optional<std::size_t> part = find_name(package.text, names);
    if (!part)
      refuse(package, fmt::format("unknown package {}. {}", in_quotes(package.text),
                                  suggest(package.text, names)));
    if (counts[*part] == 0)
      refuse(package, in_quotes(package.text) + " is no package WEL or MAW, or has no wells.");
    is_chosen[*part] = true;
  }
  wells.erase(std::remove_if(wells.begin(), wells.end(),
                             [&](const StoredFlow::Well &well) { return !is_chosen[well.part]; }),
              wells.end());
}
} // namespace

void prepare_aquifer(const Settings &settings, FaceMesh &mesh, StoredFlow &flow)
{
  const auto lacks_porosity = [](const Settings *own)
  {
    return own->equation.is_mobile && own->equation.storage.text.empty() &&
           own->equation.capacity.place == "Equation/Capacity";
  };
  if (const auto fields = settings.fields();
      !settings.time.steady() && std::any_of(fields.begin(), fields.end(), lacks_porosity))
    mesh.notes.push_back(warning(
        "no-porosity", {"Equation/Capacity"},
        "Equation/Capacity is not set, so the porosity is 1 and the solute moves too slowly."));
  add_arrays(settings.mesh, mesh);
  choose_wells(settings.output.wells, mesh, flow.wells);
  if (settings.flow.model == FlowModel::stored &&
      (flow.times.size() > 1 || !flow.record(0).storage_flows.empty()))
  {
    mesh.parts.push_back({storage_part, ""});
    mesh.part_kinds.push_back(FaceMesh::PartKind::package);
  }
}
} // namespace bmz

#include <bmz/readers/openfoam.h>

#include "fields.h"
#include "variables.h"
#include "wall_functions.h"

#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace foam
{
namespace
{
bool has_rotating_zones(const Storage &storage)
{
  const std::vector<Item> zones = read_properties(storage, "MRFProperties").items;
  return std::any_of(zones.begin(), zones.end(),
                     [](const Item &zone)
                     {
                       const std::string active = zone.word("active");
                       return !zone.items.empty() && active != "no" && active != "false" &&
                              active != "off";
                     });
}

std::string describe_times(const Storage &storage)
{
  const std::vector<Time> &times = storage.taken;
  const std::string where = storage.folders[0].path == storage.root ? "" : ", decomposed";
  if (times.size() == 1)
    return fmt::format("The case is read at its time {}{}.", times[0].name, where);
  return fmt::format("The case is read at {} times from {} to {}{}. The first is t = 0 here.",
                     times.size(), times[0].name, times.back().name, where);
}

StoredFlow stored_flow(const std::shared_ptr<const Layout> &layout, const WallUnits &wall_units,
                       std::vector<Notice> &notes)
{
  const Storage &storage = layout->storage;
  const Time &first = storage.taken[0];
  // In a single rotating frame, phi belongs to the relative velocity.
  std::string velocity = storage.has(first.name + "/Urel") ? "Urel" : "U";
  if (has_rotating_zones(storage))
  {
    velocity.clear();
    notes.push_back(
        warning("rotating-zones", {},
                " the case has MRF zones, where phi is relative to a frozen rotor. "
                "The transport follows phi, as in OpenFOAM. U is absolute and is left out, "
                "so wall fluxes lack its shear."));
  }
  if (is_mass_flux(storage, first))
    notes.emplace_back("phi is a mass flux, and is divided by the density rho.");

  StoredFlow flow;
  flow.times = storage.run_times();
  flow.record = [layout, velocity, wall_units, times = flow.times](const std::size_t k)
  {
    FlowRecord record = read_flow(*layout, layout->storage.taken[k], velocity);
    if (wall_units)
      record.wall_units = wall_units(times[k]);
    return record;
  };
  flow.checksum = field_checksum(storage, "phi");
  return flow;
}
} // namespace
} // namespace foam

bool is_openfoam_case(const std::string &path)
{
  const std::vector<std::string> names = foam::names_in(path);
  return ends_with(path, ".foam") || ends_with(path, ".OpenFOAM") ||
         std::any_of(names.begin(), names.end(),
                     [](const std::string &name) {
                       return name == "constant" || name == "system" ||
                              starts_with(name, "processor");
                     });
}

int openfoam_dimension(const std::string &path)
{
  const foam::Storage storage = foam::find_storage(path, {});
  int dim = 3;
  storage.read(mesh_folder(storage, "faces") + "boundary",
               [&](std::size_t, foam::Scanner &in)
               {
                 for (const foam::Patch &patch : read_patches(in))
                   dim = patch.is_flat() && patch.size > 0 ? 2 : dim;
               });
  return dim;
}

Case read_openfoam(const Entry &file, const int dim, const TimeChoice &times)
{
  foam::Assembly assembly = foam::assemble(file.text, dim, times);
  if (is_mass_flux(assembly.layout.storage, assembly.layout.storage.taken[0]))
    assembly.keep_pairs();
  const auto layout = std::make_shared<const foam::Layout>(std::move(assembly.layout));
  Case result{std::move(assembly.mesh), std::nullopt};
  add_zones(assembly.zones, result.mesh);
  add_fields(layout, result.mesh);
  result.mesh.notes.push_back(foam::describe_times(layout->storage));
  const foam::WallUnits wall_units = add_wall_functions(layout->storage, result.mesh);
  if (layout->storage.has_phi)
    result.flow = foam::stored_flow(layout, wall_units, result.mesh.notes);
  return result;
}
} // namespace bmz

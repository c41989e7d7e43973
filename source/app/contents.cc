#include <bmz/app/results.h>
#include <bmz/mesh/size.h>
#include <bmz/output/lines.h>
#include <bmz/output/names.h>
#include <bmz/output/wall_table.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
void check_field_size(const Simulation &simulation, const Settings &settings, MPI_Comm comm)
{
  const auto statistics = simulation.statistics();
  check_subdivisions(static_cast<double>(statistics.cells + statistics.layer_cells), settings,
                     comm);
}

Tables line_tables(Simulation &simulation, const Settings &settings, const Notify &notify)
{
  Tables tables;
  for (const SampleLine &line : settings.output.lines)
  {
    const auto all = simulation.all_values_at(sample_points(line));
    const std::vector<std::optional<double>> &values = all[0];
    if (const auto n_outside = std::count(values.begin(), values.end(), std::nullopt);
        n_outside > 0)
      notify(fmt::format("{} of the {} samples of the line '{}' lie outside the mesh.", n_outside,
                         values.size(), line.name));
    tables.push_back(
        {line.name, line_table(line, settings.dim, settings.species_names(), all), ""});
  }
  return tables;
}

Tables wall_tables(Simulation &simulation, const Settings &settings, const Notify &notify)
{
  Tables tables;
  for (const Entry &wall : settings.output.walls)
  {
    std::vector<std::vector<WallFace>> faces;
    for (std::size_t species = 0; species < simulation.species_names().size(); ++species)
      faces.push_back(simulation.wall(tables.size(), species));
    if (const std::string name = files::wall(wall.text); std::isnan(faces[0].front().flux))
      notify(warning("no-local-fluxes", {name},
                     "the checkpoint holds no local fluxes, so '{}' has none. Raise "
                     "Time/End time by a step.",
                     name));
    tables.push_back({wall.text, wall_table(faces, settings.dim, settings.species_names()),
                      settings.dim == 3 ? outline_table(faces[0]) : ""});
  }
  return tables;
}
} // namespace bmz

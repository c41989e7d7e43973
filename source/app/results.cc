#include <bmz/app/results.h>
#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/input/lists.h>
#include <bmz/output/names.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
std::vector<std::string> table_files(const Settings &settings)
{
  std::vector<std::string> names;
  for (const SampleLine &line : settings.output.lines)
    names.push_back(files::line(line.name));
  for (const Entry &wall : settings.output.walls)
  {
    names.push_back(files::wall(wall.text));
    if (settings.dim == 3)
      names.push_back(files::outline(wall.text));
  }
  return names;
}

Tidying tidying_for(const Parameters &parameters, const Settings &settings)
{
  Tidying tidying;
  tidying.inputs = parameters.input_files();
  tidying.tables = table_files(settings);
  // Without the earlier run's parameters, no table of a line or a wall counts as its own.
  attempt(
      [&]
      {
        Parameters earlier;
        earlier.read_file(std::filesystem::path(settings.output.directory) /
                          files::parameters.name);
        const Settings before = earlier.settings();
        tidying.earlier_tables = table_files(before);
        // Only that run's mesh could tell whether a quoted value was one wall or several.
        if (before.output.walls.size() == 1)
          for (const Entry &wall : split_list(before.output.walls[0], ",;"))
            tidying.earlier_tables.push_back(files::wall(wall.text));
      });
  tidying.parameters =
      fmt::format("{}{}.\n{}", files::parameters.opening, BMZ_VERSION, parameters.saved_prm());
  return tidying;
}
} // namespace

Results::Results(const Settings &settings, MPI_Comm comm, Log &log)
    : settings(settings), comm(comm), log(log), path(settings.output.directory), series(path, comm)
{
  on_first_rank(comm, [&] { directory.emplace(path); });
}

void Results::begin(const Parameters &parameters, const Simulation &simulation, const bool resumed)
{
  const std::uint64_t step = simulation.step();
  const double time = simulation.time();
  check_field_size(simulation, settings, comm);
  if (parameters.mesh_facts.is_aquifer)
    model_times = parameters.mesh_facts.flow_times;
  // The list must stop naming the later fields before they go.
  if (resumed)
    series.resume(time);
  on_first_rank(comm,
                [&]
                {
                  Tidying tidying = tidying_for(parameters, settings);
                  if (resumed)
                    tidying.resumed_step = step;
                  if (const auto remark = directory->tidy(tidying))
                    log.line(*remark);
                  log.attach(path / files::log.name);
                  write_file(path / files::parameters.name, tidying.parameters);
                  history.emplace(path / files::history.name, time);
                  if (model_times.empty())
                    return;
                  const ModflowLayout layout = read_modflow_layout(settings.mesh.file);
                  for (const Settings *own : settings.fields())
                    concentrations.emplace_back(path / files::concentrations(own->name.text),
                                                layout, time);
                });
}

void Results::add_row(const Simulation &simulation, const Measures &measures)
{
  const double time = simulation.time();
  const Row row =
      history_row(settings, simulation.step(), time, measures, simulation.statistics().iterations);
  on_first_rank(comm,
                [&]
                {
                  if (history->last_time() != time)
                    history->append(row);
                  log.check();
                });
}

void Results::add_concentrations(Simulation &simulation)
{
  // As in MODFLOW's own file, the initial value is left out.
  if (model_times.empty() || (simulation.step() == 0 && !settings.time.steady()))
    return;
  for (std::size_t species = 0; species < settings.fields().size(); ++species)
  {
    const std::vector<double> means = simulation.cell_means(species);
    on_first_rank(comm, [&] { concentrations[species].add(simulation.time(), means); });
  }
}

void Results::add_model_step(Simulation &simulation)
{
  const double time = simulation.time(), slack = round_off::solves * time;
  const auto next = std::lower_bound(model_times.begin(), model_times.end(), time - slack);
  if (model_times.size() > 1 && next != model_times.end() && *next <= time + slack)
    add_concentrations(simulation);
}

void Results::add_field(Simulation &simulation)
{
  add_concentrations(simulation);
  if (!settings.output.fields || series.ends_at(simulation.time()))
    return;
  if (settings.adaptivity.is_on())
    check_field_size(simulation, settings, comm);
  series.add(simulation.field(settings.output.subdivisions),
             settings.time.steady() ? 0 : simulation.step(), simulation.time());
}

void Results::add_checkpoint(const Simulation &simulation, const RunRecord &record)
{
  // The rows that the checkpoint counts on reach the disk before it does.
  on_first_rank(comm,
                [&]
                {
                  history->sync();
                  for (ConcentrationFile &file : concentrations)
                    file.sync();
                });
  write_checkpoint(path / files::checkpoint.name, record, simulation.state(), comm);
}

void Results::add_lines(Simulation &simulation)
{
  for (const ResultTable &table :
       line_tables(simulation, settings, [this](const Notice &notice) { log.line(notice); }))
    on_first_rank(comm, [&] { write_file(path / files::line(table.name), table.text); });
}

void Results::add_walls(Simulation &simulation)
{
  for (const ResultTable &table :
       wall_tables(simulation, settings, [this](const Notice &notice) { log.line(notice); }))
    on_first_rank(comm,
                  [&]
                  {
                    write_file(path / files::wall(table.name), table.text);
                    if (!table.outlines.empty())
                      write_file(path / files::outline(table.name), table.outlines);
                  });
}

void Results::finish(const std::vector<LevelSummary> &levels)
{
  on_first_rank(comm,
                [&]
                {
                  if (levels.size() > 1)
                    write_file(path / files::convergence.name, convergence_csv(levels));
                  history->sync();
                  log.check();
                  write_file(path / files::summary.name, format_summary(levels));
                });
}
} // namespace bmz

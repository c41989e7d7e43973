#pragma once

#include <bmz/app/concentration_file.h>
#include <bmz/input/parameters.h>
#include <bmz/output/checkpoint.h>
#include <bmz/output/directory.h>
#include <bmz/output/history.h>
#include <bmz/output/log.h>
#include <bmz/output/vtk.h>
#include <bmz/simulation/simulation.h>

#include <deque>

namespace bmz
{
// What the files hold, for those who want it in memory too. These are collective.

/// Throws InputError if the field is too large. Wall layers and adaptivity add cells that the input
/// does not show.
void check_field_size(const Simulation &simulation, const Settings &settings, MPI_Comm comm);

/// Of a line or a wall. Only a wall in 3D has a table of outlines too.
struct ResultTable
{
  std::string name, text, outlines;
};
using Tables = std::vector<ResultTable>;
Tables line_tables(Simulation &simulation, const Settings &settings, const Notify &notify);
Tables wall_tables(Simulation &simulation, const Settings &settings, const Notify &notify);

/// The output directory as all ranks see it. Every function is collective.
class Results
{
public:
  /// Claims the directory, and changes nothing in it. The arguments must outlive the object.
  Results(const Settings &settings, MPI_Comm comm, Log &log);

  /// Clears away an earlier run, or goes back to where @p simulation resumes. Then writes
  /// parameters.prm and starts log.txt.
  void begin(const Parameters &parameters, const Simulation &simulation, bool resumed);

  /// Adds the present step to history.csv and to the fields, unless they have it.
  void add_row(const Simulation &simulation, const Measures &measures);
  void add_field(Simulation &simulation);
  /// The same for a MODFLOW model's concentration file, if a step of the model ends here.
  void add_model_step(Simulation &simulation);

  void add_checkpoint(const Simulation &simulation, const RunRecord &record);
  void add_lines(Simulation &simulation);
  void add_walls(Simulation &simulation);

  /// Writes summary.json last, as the sign that everything else is whole.
  void finish(const std::vector<LevelSummary> &levels);

private:
  void add_concentrations(Simulation &simulation);

  const Settings &settings;
  MPI_Comm comm;
  Log &log;
  std::filesystem::path path;
  FieldSeries series;
  /// Those of a MODFLOW model's steps, and else none.
  std::vector<double> model_times;
  /// On the first rank.
  std::optional<OutputDirectory> directory;
  std::optional<History> history;
  /// One for each species.
  std::deque<ConcentrationFile> concentrations;
};
} // namespace bmz

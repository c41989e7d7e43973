#pragma once

#include <bmz/input/parameters.h>
#include <bmz/output/checkpoint.h>
#include <bmz/output/directory.h>
#include <bmz/output/history.h>
#include <bmz/output/log.h>
#include <bmz/output/vtk.h>
#include <bmz/simulation/simulation.h>

namespace bmz
{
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

  void add_checkpoint(const Simulation &simulation, const RunRecord &record);
  void add_lines(Simulation &simulation);
  void add_walls(Simulation &simulation);

  /// Writes summary.json last, as the sign that everything else is whole.
  void finish(const std::vector<LevelSummary> &levels);

private:
  const Settings &settings;
  MPI_Comm comm;
  Log &log;
  std::filesystem::path path;
  FieldSeries series;
  /// On the first rank.
  std::optional<OutputDirectory> directory;
  std::optional<History> history;
};
} // namespace bmz

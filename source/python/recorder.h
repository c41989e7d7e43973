#pragma once

#include <bmz/output/history.h>
#include <bmz/output/summary.h>
#include <bmz/session/session.h>

namespace bmz::python
{
/// Runs a Session, and keeps in memory what the program would write. All functions are collective.
class Recorder
{
public:
  explicit Recorder(MPI_Comm comm);

  /// Asked after each step, on all ranks alike.
  std::function<bool()> should_stop = [] { return false; };
  /// What has been said since these were last taken.
  std::vector<Notice> notices;
  /// Of the last step that has been taken, and of the run's end.
  double time = 0, end_time = 0;
  Session session;

  /// Solves each level from the start.
  void solve();
  /// The same as the program does it, with its files.
  void solve_with_files(bool resume);
  void restart();
  /// Takes steps up to a @p time or else to the end, but no more than @p most_steps.
  void advance(std::optional<double> time, std::uint64_t most_steps);
  void replace_means(const std::vector<double> &means, const std::string &species);

  /// The texts of summary.json and convergence.csv, up to the present.
  std::string summary();
  std::string convergence();
  /// The columns of history.csv.
  const std::vector<std::pair<std::string, std::vector<double>>> &history();

private:
  /// Takes over the simulation that @p start gives.
  void begin_level(const std::function<void()> &start);
  /// Returns whether it has come as far as it was to.
  bool take_steps(double until, std::uint64_t most_steps);
  void record(const Simulation &simulation, Measures measures);
  std::vector<LevelSummary> levels_so_far();

  std::vector<LevelSummary> finished_levels;
  Measures last_measures;
  /// Spent on the solution of the present level.
  double seconds = 0;
  std::vector<std::pair<std::string, std::vector<double>>> columns;
  /// While the program's log is being written.
  Notify log;
};
} // namespace bmz::python

#include "recorder.h"

#include <bmz/app/run.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz::python
{
Recorder::Recorder(MPI_Comm comm)
    : session(comm,
              [this](const Notice &notice)
              {
                notices.push_back(notice);
                if (log)
                  log(notice);
              })
{
}

/// A row takes the place of the last if it has that one's time. NaN stands for what a row lacks.
void Recorder::record(const Simulation &simulation, Measures measures)
{
  const Settings &settings = session.model().settings;
  last_measures = std::move(measures);
  time = simulation.time();
  end_time = settings.time.end_time;
  if (settings.time.steady())
    return;
  std::size_t n_rows = columns.empty() ? 0 : columns[0].second.size();
  if (n_rows == 0 || columns[0].second.back() != time)
    ++n_rows;
  for (const auto &[name, value] : history_row(settings, simulation.step(), time, last_measures,
                                               simulation.statistics().iterations))
  {
    auto column = std::find_if(columns.begin(), columns.end(),
                               [&name = name](const auto &known) { return known.first == name; });
    if (column == columns.end())
      column = columns.insert(column, {name, {}});
    column->second.resize(n_rows, std::nan(""));
    column->second.back() = value;
  }
  for (auto &[name, values] : columns)
    values.resize(n_rows, std::nan(""));
}

void Recorder::begin_level(const std::function<void()> &start)
{
  seconds = -MPI_Wtime();
  time = end_time = 0;
  start();
  seconds += MPI_Wtime();
  columns.clear();
  if (Simulation &simulation = session.simulation(); !session.model().settings.time.steady())
    session.or_fail([&] { record(simulation, simulation.measure()); });
}

bool Recorder::take_steps(const double until, const std::uint64_t most_steps)
{
  Simulation &simulation = session.simulation();
  const bool is_steady = session.model().settings.time.steady();
  for (std::uint64_t taken = 1; taken <= most_steps; ++taken)
  {
    const double before = MPI_Wtime();
    if (!session.step_toward(until))
      break;
    seconds += MPI_Wtime() - before;
    const bool has_arrived =
        taken == most_steps || simulation.finished() || simulation.has_reached(until);
    if (is_steady && !has_arrived)
      continue;
    const bool stops = !has_arrived && should_stop();
    session.or_fail([&] { record(simulation, simulation.measure(has_arrived || stops)); });
    if (stops)
      return false;
  }
  return true;
}

void Recorder::solve()
{
  finished_levels.clear();
  begin_level([&] { session.start_to_solve(0); });
  const unsigned n_levels = session.model().settings.mesh.levels;
  while (take_steps(HUGE_VAL, UINT64_MAX) && finished_levels.size() + 1 < n_levels)
  {
    finished_levels = levels_so_far();
    begin_level([&] { session.start(finished_levels.size()); });
  }
}

void Recorder::solve_with_files(const bool resume)
{
  // The log is the run's until that ends.
  const std::shared_ptr<void> release(nullptr, [this](void *) { log = nullptr; });
  Host host{session.parameters};
  host.model = [this]() -> const Model & { return session.next_model(); };
  host.start = [&](const unsigned level, const NamedNumbers *stored,
                   const Notify &notify) -> Simulation &
  {
    columns.clear();
    log = notify;
    return session.start(level, true, stored);
  };
  host.watch = [this](const Simulation &simulation, const Measures &measures)
  { record(simulation, measures); };
  host.should_stop = should_stop;
  session.forget();
  session.or_fail(
      [&]
      {
        session.next_model();
        finished_levels = run(host, resume, session.comm());
      });
  seconds = finished_levels.back().seconds;
  finished_levels.pop_back();
}

void Recorder::restart()
{
  finished_levels.clear();
  begin_level([&] { session.start(); });
}

void Recorder::advance(const std::optional<double> until, const std::uint64_t most_steps)
{
  if (session.needs_start())
    restart();
  session.go_on();
  session.check_target(until.value_or(session.model().settings.time.end_time));
  take_steps(until.value_or(HUGE_VAL), most_steps);
}

void Recorder::replace_means(const std::vector<double> &means, const std::string &species)
{
  advance({}, 0);
  session.replace_means(means, session.species(species));
  Simulation &simulation = session.simulation();
  session.or_fail([&] { record(simulation, simulation.measure(true)); });
}

std::vector<LevelSummary> Recorder::levels_so_far()
{
  std::vector<LevelSummary> levels = finished_levels;
  levels.push_back(summarize(session.solution(), session.model().settings, last_measures, seconds,
                             session.comm()));
  return levels;
}

std::string Recorder::summary()
{
  return format_summary(levels_so_far());
}

std::string Recorder::convergence()
{
  return convergence_csv(levels_so_far());
}

const std::vector<std::pair<std::string, std::vector<double>>> &Recorder::history()
{
  session.solution();
  return columns;
}
} // namespace bmz::python

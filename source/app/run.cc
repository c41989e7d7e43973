#include <bmz/app/case_output.h>
#include <bmz/app/inspect.h>
#include <bmz/app/recount.h>
#include <bmz/app/results.h>
#include <bmz/app/resume.h>
#include <bmz/app/run.h>
#include <bmz/app/termination.h>
#include <bmz/base/file.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/text.h>
#include <bmz/mesh/size.h>
#include <bmz/output/names.h>
#include <bmz/output/progress.h>
#include <bmz/output/report.h>
#include <bmz/stepping/schedule.h>

#include <fmt/core.h>

#include <fstream>
#include <utility>

namespace bmz
{
namespace
{
/// Adds the time that it lives to a total.
class Charge
{
public:
  explicit Charge(double &seconds) : seconds(seconds) { seconds -= MPI_Wtime(); }
  ~Charge() { seconds += MPI_Wtime(); }
  Charge(const Charge &) = delete;
  Charge &operator=(const Charge &) = delete;

private:
  double &seconds;
};

std::vector<double> peak_megabytes(MPI_Comm comm)
{
  // getrusage() would count the memory of the process that started this one.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;)
    if (word == "VmHWM:")
      status >> kilobytes;
  return gather(kilobytes / 1024, comm);
}

bool is_multiple(const std::uint64_t step, const unsigned interval)
{
  return interval > 0 && step % interval == 0;
}

/// One run of the program, from the parameters to the summary.
class Run
{
public:
  Run(const Options &options, MPI_Comm comm, Log &log);
  Run(const Host &host, const Options &options, MPI_Comm comm, Log &log);

  void validate();
  std::vector<LevelSummary> solve();

private:
  void read_settings();
  void open_checkpoint();
  void build_model();
  void solve_level(bool first);
  void begin(Simulation &simulation);
  void advance(Simulation &simulation);
  Measures measure(Simulation &simulation);
  Measures solve_steady(Simulation &simulation);
  Measures step_to_end(Simulation &simulation);
  Measures record_step(Simulation &simulation);
  void add_field(Simulation &simulation);

  unsigned level() const { return record.finished_levels.size(); }
  /// The history, the fields, the lines and the walls describe the last level of a study.
  bool on_last_level() const { return level() + 1 == settings.mesh.levels; }
  /// The checkpoint's numbers, if it belongs to the level @p number.
  const NamedNumbers *stored_numbers(const unsigned number) const
  {
    return checkpoint && checkpoint->record().finished_levels.size() == number
               ? &checkpoint->numbers()
               : nullptr;
  }
  Notify notify()
  {
    return [this](const std::string &text) { log.line(text); };
  }

  const Options &options;
  MPI_Comm comm;
  Log &log;
  double start_time = MPI_Wtime();

  const Host *host = nullptr;
  Parameters own_parameters;
  Parameters &parameters = host != nullptr ? host->parameters : own_parameters;
  /// Until the model takes it.
  MeshInput mesh_input;
  Model model;
  const Settings &settings = model.settings;

  RunRecord record;
  std::optional<Checkpoint> checkpoint;
  std::optional<Results> results;
  std::optional<CaseOutput> case_output;
  double model_seconds = 0, output_seconds = 0;
  std::size_t n_logged_cycles = 0;
};

Run::Run(const Options &options, MPI_Comm comm, Log &log) : options(options), comm(comm), log(log)
{
  collectively(comm,
               [&]
               {
                 parameters.read_file(options.file);
                 for (const std::string &assignment : options.assignments)
                   parameters.set(assignment);
                 if (parameters.empty())
                   throw InputError(options.file +
                                    ": the file is empty: it sets no parameter. To "
                                    "start one, copy an example from the folder prm, or save what "
                                    "'bmz --print-parameters' prints.");
               });
  {
    const Charge charge(model_seconds);
    mesh_input = read_mesh_input(parameters, comm);
  }
  read_settings();
}

Run::Run(const Host &host, const Options &options, MPI_Comm comm, Log &log)
    : options(options), comm(comm), log(log), host(&host)
{
  read_settings();
}

void Run::read_settings()
{
  collectively(comm,
               [&]
               {
                 model.settings = parameters.settings();
                 if (is_one_of(settings.method.bubble_file, parameters.input_files()))
                   refuse(parameters.value("Method/Bubble file").entry,
                          "the bubbles would overwrite an input file. Choose another name.");
               });
}

void Run::build_model()
{
  {
    const Charge charge(model_seconds);
    model = host != nullptr ? host->model()
                            : make_model(parameters, comm, std::exchange(mesh_input, {}));
  }
  check_subdivisions(model.n_finest_cells(), settings, comm);
  if (!settings.output.openfoam_field.text.empty())
    case_output.emplace(model, comm);
  if (host == nullptr)
    log.detail("Parameters from " + options.file);
  log.line(report::problem(settings));
  if (settings.method.name == Method::dg && same_name(parameters.text("Method/Name"), "auto"))
    log.line(report::why_dg(settings));
  if (host == nullptr)
    std::for_each(model.notes.begin(), model.notes.end(), notify());
  if (!settings.time.steady())
    on_first_rank(comm,
                  [&] {
                    record.fingerprint =
                        fingerprint(settings, model.mesh_checksum(), model.cell_data_checksum());
                  });
  if (!checkpoint)
    return;
  checkpoint->check_problem(record.fingerprint);
  if (checkpoint->time() > settings.time.end_time + round_off::solves * settings.time.step)
    throw InputError(fmt::format("cannot resume: the checkpoint is at t = {:.7g}, after "
                                 "Time/End time = {:.7g}.",
                                 checkpoint->time(), settings.time.end_time));
  record = checkpoint->record();
  if (level() >= settings.mesh.levels)
    throw InputError("cannot resume: the checkpoint belongs to a study with more levels.");
}

void Run::validate()
{
  if (options.resume)
    open_checkpoint();
  build_model();
  const Simulation simulation(model, 0, comm, notify(), stored_numbers(0));
  log.line(report::mesh(settings, 0, simulation.statistics()));
  log.line("The input is valid.");
}

std::vector<LevelSummary> Run::solve()
{
  if (options.resume)
  {
    // A run that is still ending may yet replace its checkpoint, so wait for the directory first.
    std::error_code ignored;
    if (anywhere(std::filesystem::exists(settings.output.directory, ignored), comm))
      results.emplace(settings, comm, log);
    open_checkpoint();
  }
  build_model();
  if (!settings.time.steady() && host == nullptr)
    defer_termination();
  const unsigned first_level = level();
  while (level() < settings.mesh.levels)
    solve_level(level() == first_level);

  const std::vector<LevelSummary> &levels = record.finished_levels;
  if (levels.size() > 1)
    log.line('\n' + report::convergence(levels));
  log.detail('\n' + report::timing({levels.begin() + first_level, levels.end()}, output_seconds,
                                   MPI_Wtime() - start_time));
  results->finish(levels);
  if (case_output)
    log.line(fmt::format("Wrote the OpenFOAM field '{}'.", case_output->last_file()));
  log.detail(fmt::format("The results are in '{}'.", settings.output.directory));
  return levels;
}

void Run::open_checkpoint()
{
  if (settings.time.steady())
    throw InputError("cannot resume: a steady problem has no checkpoints. Set Time/End time.");
  checkpoint.emplace(std::filesystem::path(settings.output.directory) / files::checkpoint.name,
                     comm);
  adapt_to_checkpoint(parameters, *checkpoint);
  model.settings = parameters.settings();
}

void Run::solve_level(const bool first)
{
  record.seconds += first && checkpoint ? 0 : model_seconds;
  const double before = MPI_Wtime();
  const NamedNumbers *stored = stored_numbers(level());
  std::optional<Simulation> own;
  Simulation &simulation = host != nullptr ? host->start(level(), stored, notify())
                                           : own.emplace(model, level(), comm, notify(), stored);
  simulation.adapt_to_start();
  n_logged_cycles = 0;
  record.seconds += MPI_Wtime() - before;
  log.line('\n' + report::mesh(settings, level(), simulation.statistics()));
  if (first)
    begin(simulation);

  Measures measures = settings.time.steady() ? solve_steady(simulation) : step_to_end(simulation);
  if (on_last_level())
  {
    const Charge charge(output_seconds);
    results->add_lines(simulation);
    results->add_walls(simulation);
  }
  const LevelSummary summary =
      summarize(simulation, settings, std::move(measures), std::exchange(record.seconds, 0), comm);
  if (settings.adaptivity.is_on())
    log.line(report::adapted_mesh(settings, summary.statistics));
  log.detail(report::solver(settings, summary.statistics));
  log.line(report::measures(settings, summary.measures));
  record.finished_levels.push_back(summary);
}

/// Comes after the last check of the input, so that bad input leaves earlier results as they are.
void Run::begin(Simulation &simulation)
{
  if (checkpoint)
  {
    State state = checkpoint->state(simulation.state().cell_ids);
    const auto history = std::filesystem::path(settings.output.directory) / files::history.name;
    if (checkpoint->format() == 1 && !recount_totals(model, history, state, comm))
      log.line(warning("totals-restart", {history.string()},
                       "the checkpoint has format 1, and its run's history.csv is not "
                       "whole, so 'passed' and 'produced' count from t = {:.7g}.",
                       state.time));
    simulation.restore(state);
    log.line(fmt::format("Resumed at step {}, t = {:.7g}", simulation.step(), simulation.time()));
  }
  if (!results)
    results.emplace(settings, comm, log);
  results->begin(parameters, simulation, checkpoint.has_value());
}

void Run::advance(Simulation &simulation)
{
  const Charge charge(record.seconds);
  simulation.advance();
  if (!settings.adaptivity.is_on() || simulation.step() > 1)
    return;
  const Adaptations adaptations = simulation.statistics().adaptations.value_or(Adaptations());
  for (; n_logged_cycles < adaptations.cycles.size(); ++n_logged_cycles)
    log.line(report::cycle(n_logged_cycles, adaptations.cycles[n_logged_cycles]));
}

void Run::add_field(Simulation &simulation)
{
  results->add_field(simulation);
  if (case_output)
    case_output->write(simulation);
}

Measures Run::solve_steady(Simulation &simulation)
{
  while (!simulation.finished())
    advance(simulation);
  const Charge charge(output_seconds);
  if (on_last_level())
    add_field(simulation);
  return measure(simulation);
}

Measures Run::measure(Simulation &simulation)
{
  Measures measures = simulation.measure();
  if (host != nullptr)
    host->watch(simulation, measures);
  return measures;
}

Measures Run::step_to_end(Simulation &simulation)
{
  Progress progress(log, simulation.time(), settings.time.end_time);
  const double start = MPI_Wtime();
  Measures measures = record_step(simulation);
  while (!simulation.finished())
  {
    advance(simulation);
    measures = record_step(simulation);
    progress.update(simulation.step(), simulation.time(), measures, MPI_Wtime() - start);
  }
  return measures;
}

/// Writes all that is due at the present step. The checkpoint comes last, so that a resumed run
/// finds everything up to it.
Measures Run::record_step(Simulation &simulation)
{
  const Charge charge(output_seconds);
  const std::uint64_t step = simulation.step();
  const bool at_an_end = step == 0 || simulation.finished();
  Measures measures = measure(simulation);
  if (on_last_level())
  {
    results->add_row(simulation, measures);
    results->add_model_step(simulation);
    if (at_an_end ||
        is_output_step(settings.time, settings.output.interval, step, simulation.time()))
      add_field(simulation);
  }

  const unsigned interval = settings.time.checkpoint_interval;
  const bool run_is_over = simulation.finished() && on_last_level();
  const bool stop =
      (host != nullptr ? host->should_stop() : termination_requested(comm)) && !run_is_over;
  if (stop || is_multiple(step, interval) || (run_is_over && (interval > 0 || checkpoint)))
    results->add_checkpoint(simulation, record);
  if (stop)
    throw RunError(fmt::format("stopped by a signal at step {}, t = {:.7g}. The checkpoint is "
                               "written: go on with --resume.",
                               step, simulation.time()));
  return measures;
}
} // namespace

void run(const Options &options, MPI_Comm comm, Log &log)
{
  if (options.inspect)
    return on_first_rank(comm, [&] { inspect(options.file, log); });
  Run run(options, comm, log);
  if (options.validate)
    run.validate();
  else
    run.solve();
}

std::vector<LevelSummary> run(const Host &host, const bool resume, MPI_Comm comm)
{
  Options options;
  options.resume = resume;
  Log log(Log::Unseen{this_rank(comm) == 0});
  log.detail(fmt::format("bmz {} on {} rank{}, within another program", BMZ_VERSION, n_ranks(comm),
                         n_ranks(comm) == 1 ? "" : "s"));
  return Run(host, options, comm, log).solve();
}

LevelSummary summarize(const Simulation &simulation, const Settings &settings, Measures measures,
                       const double seconds, MPI_Comm comm)
{
  LevelSummary summary;
  summary.statistics = simulation.statistics();
  summary.measures = std::move(measures);
  summary.steps = settings.time.steady() ? 0 : simulation.step();
  summary.time = simulation.time();
  summary.seconds = maximum(seconds, comm);
  summary.peak_megabytes = peak_megabytes(comm);
  return summary;
}
} // namespace bmz

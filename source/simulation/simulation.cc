#include "adaptation.h"

#include <bmz/simulation/simulation.h>
#include <bmz/system/cell_records.h>
#include <bmz/warnings/solvability.h>

namespace bmz
{
namespace
{
/// Each ladder in turn, with a zero behind it.
std::vector<double> flatten(const std::vector<Ladder> &ladders)
{
  std::vector<double> numbers;
  for (const Ladder &ladder : ladders)
  {
    numbers.insert(numbers.end(), ladder.begin(), ladder.end());
    numbers.push_back(0);
  }
  return numbers;
}

std::vector<Ladder> stored_ladders(const NamedNumbers *stored)
{
  if (stored == nullptr || !stored->has(wall_layers_key))
    return {};
  std::vector<Ladder> ladders(1);
  for (const double distance : stored->lists.at(wall_layers_key))
    if (distance > 0)
      ladders.back().push_back(distance);
    else
      ladders.emplace_back();
  ladders.pop_back();
  return ladders;
}
} // namespace

struct Simulation::Implementation
{
  Implementation(const Model &model, const unsigned level, MPI_Comm comm, const Notify &notify,
                 const NamedNumbers *stored)
      : context{model, level, comm, notify}
  {
    // The layers depend on the end time, which a resumed run may change.
    context.ladders = stored_ladders(stored);
    if (model.settings.adaptivity.is_on())
      adaptation.emplace(context, run, stored);
    run = std::make_unique<MeshRun>(context);
    context.ladders = run->discretization.ladders;
  }

  /// Runs some @p work on the clock, and names the place of a singular system.
  void timed(const std::function<void()> &work)
  {
    context.watch.resume();
    try
    {
      work();
    }
    catch (const SingularSystem &failure)
    {
      throw_with_place(run->discretization, failure);
    }
  }

  void advance()
  {
    if (adaptation)
      adaptation->before_step();
    const std::uint64_t before = run->n_iterations();
    run->take_step();
    last_iterations = run->n_iterations() - before;
    total_iterations += last_iterations;
    if (adaptation)
      adaptation->after_step();
  }

  RunContext context;
  std::optional<Adaptation> adaptation;
  std::unique_ptr<MeshRun> run;
  std::uint64_t last_iterations = 0, total_iterations = 0;
};

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, const NamedNumbers *stored)
    : self(std::make_unique<Implementation>(model, level, comm, notify, stored))
{
}

Simulation::~Simulation() = default;

void Simulation::adapt_to_start()
{
  if (self->adaptation)
    self->timed([this] { self->adaptation->find_first_mesh(); });
}

void Simulation::advance()
{
  self->timed([this] { self->advance(); });
  // Nobody sees a steady problem's earlier cycles.
  if (finished() || !self->run->settings.time.steady())
    self->run->monitor.check_limiter();
}

bool Simulation::finished() const
{
  return step() > 0 && has_ended(self->run->settings.time, time()) &&
         !(self->adaptation && self->adaptation->has_next_cycle());
}
std::uint64_t Simulation::step() const
{
  return self->run->now.step;
}
double Simulation::time() const
{
  return self->run->now.time;
}

Measures Simulation::measure()
{
  MeshRun &run = *self->run;
  const bool has_points = !run.settings.output.probes.empty() || run.problem.exact_solution;
  Measures measures =
      run.measures.measure(run.snapshot(has_points ? Detail::whole : Detail::vertices));
  const Range unlimited = vertex_range(run.discretization, run.now.u);
  measures.unlimited_min = unlimited.low;
  measures.unlimited_max = unlimited.high;
  run.balance->report(time(), measures);
  if (run.bounds)
    run.bounds->report(measures);
  run.monitor.check_solution({measures.min, measures.max});
  run.monitor.check_mean(measures.integral);
  if (finished())
    run.monitor.check_mass(measures, run.balance->made(), run.balance->face_fluxes());
  return measures;
}

Statistics Simulation::statistics() const
{
  Statistics statistics = self->run->statistics();
  statistics.iterations = self->last_iterations;
  statistics.total_iterations = self->total_iterations;
  statistics.seconds = self->context.watch.seconds();
  if (self->adaptation)
    statistics.adaptations = self->adaptation->record();
  return statistics;
}

std::vector<std::optional<double>> Simulation::values_at(const std::vector<Point> &points)
{
  return self->run->measures.values_at(self->run->snapshot(Detail::whole), points);
}

FieldPiece Simulation::field(const unsigned subdivisions)
{
  MeshRun &run = *self->run;
  const bool looks_inside = subdivisions > 1 || run.settings.output.cell_means;
  return run.measures.field(run.snapshot(looks_inside ? Detail::whole : Detail::vertices),
                            subdivisions);
}

std::vector<WallFace> Simulation::wall(const std::size_t number)
{
  return self->run->measures.wall(self->run->snapshot(Detail::whole), number,
                                  self->run->balance->face_fluxes());
}

State Simulation::state() const
{
  MeshRun &run = *self->run;
  State state;
  if (run.settings.has_wall_layers())
    state.numbers.set(wall_layers_key, flatten(self->context.ladders));
  if (self->adaptation)
    self->adaptation->save(state.numbers);
  run.save(state);
  const std::vector<Vector *> functions = run.functions();
  save_functions(run.discretization, {functions.begin(), functions.end()}, state);
  return state;
}

void Simulation::restore(const State &state)
{
  restore_functions(self->run->discretization, state, self->run->functions());
  self->run->restore(state);
}
} // namespace bmz

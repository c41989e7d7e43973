#include "adaptation.h"
#include "joint_view.h"

#include <bmz/base/directory.h>
#include <bmz/simulation/simulation.h>
#include <bmz/transport/means_by_origin.h>

namespace bmz
{
namespace
{
/// Gives the @p state the records of other @p cell_ids, since a new flow may move the cells.
void take_cells(std::vector<std::uint32_t> cell_ids, State &state, MPI_Comm comm)
{
  if (!anywhere(cell_ids != state.cell_ids, comm))
    return;
  state.records = look_up(cell_ids, state.cell_ids, state.records, state.record_size, comm);
  state.cell_ids = std::move(cell_ids);
}

/// Bubbles that change in time remember the last run, and a coupled species needs more tables.
bool can_take_data(const std::vector<std::shared_ptr<Operator>> &operators, const Model &model)
{
  return std::equal(operators.begin(), operators.end(), model.physics.problems.begin(),
                    model.physics.problems.end(),
                    [](const std::shared_ptr<Operator> &transport, const Problem &next)
                    {
                      const Problem &last = transport->problem();
                      return !last.coefficients.vary_in_time() &&
                             last.is_coupled == next.is_coupled;
                    });
}
} // namespace

struct Simulation::Implementation
{
  Implementation(RunContext run_context, const NamedNumbers *stored)
      : context(std::move(run_context))
  {
    if (context.settings().adaptivity.is_on())
      adaptation.emplace(context, run, stored);
    run = std::make_unique<MeshRun>(context, discretize(context, stored));
  }

  RunContext context;
  /// As it was given. An adaptation wraps the context's.
  Notify notify = context.notify;
  std::optional<Adaptation> adaptation;
  std::unique_ptr<MeshRun> run;
  std::uint64_t last_iterations = 0, total_iterations = 0;
  /// Whether the run has gone on with wall layers that were made for another model.
  bool has_earlier_layers = false;
};

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, const NamedNumbers *stored)
    : self(std::make_unique<Implementation>(RunContext{&model, level, comm, notify}, stored))
{
}

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, const Reusable tag)
    : self(std::make_unique<Implementation>(RunContext{&model, level, comm, notify, true},
                                            tag.stored))
{
}

Simulation::~Simulation() = default;

Renewal Simulation::change(const Model &model, const Renewal least)
{
  return renew(model, least, nullptr);
}

Renewal Simulation::go_on(const Model &model, const Renewal least)
{
  for (SpeciesRun &own : self->run->species)
    own.view->before_change();
  State present = state();
  const std::uint64_t iterations = self->total_iterations;
  const Renewal renewal = renew(model, least, &present.numbers);
  take_cells(state().cell_ids, present, self->context.comm);
  // The stops that have been passed are no concern of the new schedule.
  self->run->schedule.save(present);
  restore(present);
  self->run->schedule.add_jump(time());
  self->total_iterations = iterations;
  return renewal;
}

void Simulation::transform(const CellChanges &changes, const Range &range,
                           const std::size_t species)
{
  MeshRun &run = *self->run;
  SpeciesRun &own = run.species.at(species);
  Trajectory &now = own.integrator.now;
  own.transport->transform(changes, time(), now.u);
  now.previous = now.u;
  run.schedule.add_jump(time());
  own.view->after_transform(range);
  run.follow_functions();
  // A Storage may depend on the species that has changed.
  for (SpeciesRun &other : run.species)
    other.balance->after_transform(other.integrator.now.u, step() == 0);
}

Renewal Simulation::renew(const Model &model, Renewal renewal, const NamedNumbers *stored)
{
  RunContext &context = self->context;
  const std::vector<std::shared_ptr<Operator>> &operators = self->run->mixture.operators;
  if (!context.is_kept || !can_take_data(operators, model))
    renewal = std::max(renewal, Renewal::matrices);
  context.model = &model;
  context.watch = {};
  const bool needs_other_layers =
      stored == nullptr &&
      (self->has_earlier_layers ||
       (renewal == Renewal::matrices && !self->run->discretization->suits(model.problem)));
  if (self->adaptation || needs_other_layers)
    renewal = Renewal::everything;
  if (renewal == Renewal::everything)
  {
    self->run.reset();
    self = std::make_unique<Implementation>(
        RunContext{&model, context.level, context.comm, self->notify, context.is_kept}, stored);
    self->has_earlier_layers = stored != nullptr;
    return renewal;
  }

  std::shared_ptr<Discretization> discretization = self->run->discretization;
  const auto kept =
      renewal == Renewal::loads ? operators : std::vector<std::shared_ptr<Operator>>();
  self->run.reset();
  for (std::size_t species = 0; species < kept.size(); ++species)
    kept[species]->take_data(model.problem_of(species));
  self->run = std::make_unique<MeshRun>(context, std::move(discretization), kept);
  self->last_iterations = self->total_iterations = 0;
  self->has_earlier_layers |= stored != nullptr && renewal == Renewal::matrices;
  return renewal;
}

void Simulation::adapt_to_start()
{
  self->context.watch.resume();
  if (self->adaptation)
    self->adaptation->find_first_mesh();
}

void Simulation::advance(const double pause)
{
  self->context.watch.resume();
  if (self->adaptation)
    self->adaptation->before_step();
  const std::uint64_t before = self->run->n_iterations();
  self->run->schedule.pause_at(pause);
  self->run->take_step();
  self->last_iterations = self->run->n_iterations() - before;
  self->total_iterations += self->last_iterations;
  if (self->adaptation)
    self->adaptation->after_step();
  // Nobody sees a steady problem's earlier cycles.
  if (!finished() && self->run->settings.time.steady())
    return;
  for (SpeciesRun &own : self->run->species)
    own.view->check_limiter();
  // A few looks will do, but the first steps have not left the initial jumps behind.
  constexpr std::uint64_t first_look = 64;
  if (finished() || (step() >= first_look && (step() & (step() - 1)) == 0))
    self->run->mixture.check_resolution();
}

bool Simulation::finished() const
{
  return step() > 0 && has_ended(self->run->settings.time, time()) &&
         !(self->adaptation && self->adaptation->has_next_cycle());
}
bool Simulation::has_reached(const double target) const
{
  return bmz::has_reached(self->run->settings.time, time(), target);
}
std::uint64_t Simulation::step() const
{
  return self->run->now.step;
}
double Simulation::time() const
{
  return self->run->now.time;
}

Measures Simulation::measure(const bool in_full)
{
  Measures measures = self->run->measure(in_full || finished());
  if (const std::vector<Point> &probes = self->run->settings.output.probes;
      measures.species.size() > 1 && !probes.empty())
    if (JointView view(*self->run); view.has_invariants())
      view.replace_probes(probes, measures);
  return measures;
}

Statistics Simulation::statistics() const
{
  Statistics statistics = self->run->mixture.statistics();
  statistics.method = method_names[static_cast<std::size_t>(self->run->settings.method.name)];
  statistics.iterations = self->last_iterations;
  statistics.total_iterations = self->total_iterations;
  statistics.seconds = self->context.watch.seconds();
  if (self->adaptation)
    statistics.adaptations = self->adaptation->record();
  return statistics;
}

const std::vector<std::string> &Simulation::species_names() const
{
  return self->run->mixture.kinetics.names;
}

std::vector<std::optional<double>> Simulation::values_at(const std::vector<Point> &points,
                                                         const std::size_t species)
{
  JointView view(*self->run);
  return view.has_invariants() ? view.values_at(points).at(species)
                               : self->run->species.at(species).view->values_at(points, true);
}

std::vector<std::vector<std::optional<double>>>
Simulation::all_values_at(const std::vector<Point> &points)
{
  return JointView(*self->run).values_at(points);
}

FieldPiece Simulation::field(const unsigned subdivisions)
{
  return JointView(*self->run).field(subdivisions);
}

std::vector<CellMean> Simulation::own_means(const bool limited, const std::size_t species)
{
  return self->run->species.at(species).view->cell_means(limited);
}

std::vector<double> Simulation::cell_means(const std::size_t species)
{
  MeansByOrigin by_origin;
  for (const CellMean &cell : own_means(true, species))
    by_origin.add(cell.origin, cell.weight, cell.value);
  std::vector<double> means = by_origin.on_first_rank(self->context.comm);
  const std::vector<int> &places = self->context.model->mesh.plain_cells;
  if (places.empty() || this_rank(self->context.comm) > 0)
    return means;
  std::vector<double> ordered(*std::max_element(places.begin(), places.end()) + 1, std::nan(""));
  for (std::size_t cell = 0; cell < places.size(); ++cell)
    ordered[places[cell]] = means[cell];
  return ordered;
}

std::vector<WallFace> Simulation::wall(const std::size_t number, const std::size_t species)
{
  SpeciesRun &own = self->run->species.at(species);
  return own.view->wall(number,
                        own.balance->face_fluxes()); // NOLINT(bugprone-unchecked-optional-access)
}

State Simulation::state() const
{
  MeshRun &run = *self->run;
  State state;
  run.discretization->save(state.numbers);
  if (self->adaptation)
    self->adaptation->save(state.numbers);
  run.save(state);
  run.save_records(state);
  return state;
}

void Simulation::restore(const State &state)
{
  self->run->restore_records(state);
  self->run->restore(state);
}
} // namespace bmz

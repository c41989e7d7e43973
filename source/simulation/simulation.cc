#include "adaptation.h"

#include "renewal.h"

#include <bmz/simulation/simulation.h>

namespace bmz
{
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
};

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, const NamedNumbers *stored)
    : self(std::make_unique<Implementation>(RunContext{&model, level, comm, notify}, stored))
{
}

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, Reusable /*tag*/)
    : self(std::make_unique<Implementation>(RunContext{&model, level, comm, notify, true}, nullptr))
{
}

Simulation::~Simulation() = default;

Renewal Simulation::change(const Model &model, const bool everything)
{
  RunContext &context = self->context;
  Renewal renewal =
      everything || !self->run ? Renewal::everything : renewal_for(*context.model, model);
  if (renewal == Renewal::loads && !context.is_kept)
    renewal = Renewal::matrices;
  context.model = &model;
  context.watch = {};
  if (renewal == Renewal::matrices && !self->run->discretization->suits(model.problem))
    renewal = Renewal::everything;
  if (renewal == Renewal::everything)
  {
    self->run.reset();
    self = std::make_unique<Implementation>(
        RunContext{&model, context.level, context.comm, self->notify, context.is_kept}, nullptr);
    return renewal;
  }

  std::shared_ptr<Discretization> discretization = self->run->discretization;
  std::shared_ptr<Operator> kept = renewal == Renewal::loads ? self->run->transport : nullptr;
  self->run.reset();
  if (kept)
    kept->take_data(model.problem);
  self->run = std::make_unique<MeshRun>(context, std::move(discretization), std::move(kept));
  self->last_iterations = self->total_iterations = 0;
  return renewal;
}

void Simulation::adapt_to_start()
{
  self->context.watch.resume();
  if (self->adaptation)
    self->adaptation->find_first_mesh();
}

void Simulation::advance()
{
  self->context.watch.resume();
  if (self->adaptation)
    self->adaptation->before_step();
  const std::uint64_t before = self->run->n_iterations();
  self->run->take_step();
  self->last_iterations = self->run->n_iterations() - before;
  self->total_iterations += self->last_iterations;
  if (self->adaptation)
    self->adaptation->after_step();
  // Nobody sees a steady problem's earlier cycles.
  if (finished() || !self->run->settings.time.steady())
    self->run->view->check_limiter();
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
  Measures measures;
  run.balance->report(time(), measures);
  run.view->measure(*run.balance, finished(), measures);
  return measures;
}

Statistics Simulation::statistics() const
{
  Statistics statistics = self->run->transport->statistics();
  statistics.method = method_names[static_cast<std::size_t>(self->run->settings.method.name)];
  statistics.iterations = self->last_iterations;
  statistics.total_iterations = self->total_iterations;
  statistics.seconds = self->context.watch.seconds();
  if (self->adaptation)
    statistics.adaptations = self->adaptation->record();
  return statistics;
}

std::vector<std::optional<double>> Simulation::values_at(const std::vector<Point> &points)
{
  return self->run->view->values_at(points);
}

FieldPiece Simulation::field(const unsigned subdivisions)
{
  return self->run->view->field(subdivisions);
}

std::vector<double> Simulation::cell_means()
{
  std::vector<double> means = self->run->view->cell_means();
  const std::vector<int> &places = self->context.model->mesh.plain_cells;
  if (places.empty())
    return means;
  std::vector<double> ordered(*std::max_element(places.begin(), places.end()) + 1, std::nan(""));
  for (std::size_t cell = 0; cell < places.size(); ++cell)
    ordered[places[cell]] = means[cell];
  return ordered;
}

std::vector<WallFace> Simulation::wall(const std::size_t number)
{
  return self->run->view->wall(number, self->run->balance->face_fluxes());
}

State Simulation::state() const
{
  MeshRun &run = *self->run;
  State state;
  run.discretization->save(state.numbers);
  if (self->adaptation)
    self->adaptation->save(state.numbers);
  run.save(state);
  const std::vector<Vector *> functions = run.functions();
  run.transport->save_functions({functions.begin(), functions.end()}, state);
  return state;
}

void Simulation::restore(const State &state)
{
  self->run->transport->restore_functions(state, self->run->functions());
  self->run->restore(state);
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/solve/balance.h>
#include <bmz/solve/diagnosis.h>
#include <bmz/solve/error_norms.h>
#include <bmz/solve/field_piece.h>
#include <bmz/solve/monitor.h>
#include <bmz/solve/probes.h>
#include <bmz/solve/simulation.h>
#include <bmz/solve/workload.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
std::unique_ptr<Discretization> discretize(const Model &model, const unsigned level, MPI_Comm comm,
                                           Stopwatch &watch)
{
  const MethodSettings &method = model.settings.method;
  Grid grid = make_grid(model.mesh, model.settings.mesh, level, method.n_patch_bubbles(), comm,
                        n_ranks(comm) > 1 ? estimate_work(model, level) : std::vector<int>());
  watch.lap("mesh");
  auto result =
      std::make_unique<Discretization>(model.problem, method, std::move(grid), model.mesh.part_sets,
                                       plan_step(model.settings.time, 0, 0).stage_time);

  std::vector<double> n_faces(model.problem.boundary.part_names().size());
  for (const LabeledFace &face : result->faces)
    for (const int part : face.label.parts)
      ++n_faces[part];
  sum_each(n_faces, comm);
  model.problem.boundary.check_parts(n_faces);
  if (model.settings.time.steady())
    check_uniqueness(*result, comm);
  return result;
}
} // namespace

struct Simulation::Implementation
{
  Implementation(const Model &model, const unsigned level, MPI_Comm comm, Notify notify_log)
      : settings(model.settings), comm(comm), notify(std::move(notify_log)),
        owner(discretize(model, level, comm, watch)), discretization(*owner),
        stepper(discretization, settings.time, comm, notify),
        tabulator(discretization, settings.time.steady()),
        probes(discretization, settings.output.probes, comm), monitor(stepper, settings, notify)
  {
    for (std::size_t i = 0; i < settings.output.probes.size(); ++i)
      if (const Point &p = settings.output.probes[i]; !probes.found(i))
        throw InputError(fmt::format("{}: the point {} lies outside the mesh.",
                                     settings.output.probes_place, describe(p, settings.dim)));
    has_unnamed_faces =
        anywhere(std::any_of(discretization.faces.begin(), discretization.faces.end(),
                             [](const LabeledFace &face) { return face.label.parts.empty(); }),
                 comm);
    watch.lap("set-up");
  }

  Balance &present_balance()
  {
    if (!balance)
      balance = compute_balance(stepper);
    return *balance;
  }

  /// The numbers of State::shared, in the order in which checkpoints hold them.
  std::vector<double *> shared_numbers(Balance &figures)
  {
    Trajectory &now = stepper.now;
    std::vector<double *> numbers = {
        &now.last_length,          &now.bubble_time,     &now.bounds_mass,
        &now.previous_bounds_mass, &monitor.allowed.low, &monitor.allowed.high,
        &monitor.steps_checked,    &figures.integral,    &figures.production,
        &figures.bounds_source,    &figures.imbalance};
    for (double &flux : figures.fluxes)
      numbers.push_back(&flux);
    return numbers;
  }

  const Settings &settings;
  MPI_Comm comm;
  Notify notify;
  Stopwatch watch;
  std::unique_ptr<Discretization> owner;
  const Discretization &discretization;
  Stepper stepper;
  bool has_unnamed_faces = false;
  std::uint64_t last_iterations = 0;

  Tabulator tabulator;
  Probes probes;
  std::optional<ErrorIntegrator> errors;
  std::optional<Balance> balance;
  Monitor monitor;
};

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm, Notify notify)
    : self(std::make_unique<Implementation>(model, level, comm, std::move(notify)))
{
}

Simulation::~Simulation() = default;

void Simulation::advance()
{
  const std::uint64_t before = self->stepper.linear_solver().n_iterations();
  self->balance.reset();
  self->watch.resume();
  self->stepper.advance(self->watch, self->monitor.has_doubts());
  self->monitor.check_data();
  self->last_iterations = self->stepper.linear_solver().n_iterations() - before;
}

bool Simulation::finished() const
{
  return step() > 0 && has_ended(self->settings.time, time());
}
std::uint64_t Simulation::step() const
{
  return self->stepper.now.step;
}
double Simulation::time() const
{
  return self->stepper.now.time;
}

Measures Simulation::measure()
{
  const Problem &problem = self->discretization.problem;
  const Trajectory &now = self->stepper.now;
  const Range range = self->stepper.vertex_range();
  const Balance &balance = self->present_balance();
  Measures measures;
  measures.min = range.low;
  measures.max = range.high;
  measures.integral = balance.integral;
  const std::vector<std::string> names = problem.boundary.part_names();
  for (std::size_t part = 0; part < names.size(); ++part)
    measures.fluxes.emplace_back(names[part], balance.fluxes[part]);
  if (self->has_unnamed_faces)
  {
    // A physical curve called `all` has the same condition as these faces, and shares their entry.
    const auto rest = std::find(names.begin(), names.end(), "all") - names.begin();
    measures.fluxes.resize(std::max<std::size_t>(names.size(), rest + 1), {"all", 0});
    measures.fluxes[rest].second += balance.fluxes.back();
  }
  measures.production = balance.production;
  measures.bounds_source = balance.bounds_source;
  measures.bounds_mass = now.bounds_mass;
  measures.imbalance = balance.imbalance;
  measures.probes = self->probes.evaluate(now.u, self->tabulator, now.bubble_time);
  if (problem.exact_solution)
  {
    if (!self->errors)
    {
      self->errors.emplace(self->discretization, self->stepper.partition, self->tabulator,
                           self->settings.output.error_margin,
                           !self->settings.time.steady() && !problem.coefficients.vary_in_time());
      if (self->errors->margin_covers_all())
        self->notify("Warning: Output/Error margin leaves no cell, so the gradient norms are 0.");
    }
    measures.errors = self->errors->integrate(now.u, now.time, now.bubble_time);
  }
  self->monitor.check_solution(range, balance.integral);
  return measures;
}

Statistics Simulation::statistics() const
{
  const Discretization &d = self->discretization;
  Statistics statistics;
  statistics.cells = d.mesh.n_global_cells;
  statistics.unknowns =
      d.unknowns.n_global - std::llround(sum(self->stepper.dirichlet.n_fixed_bubbles, self->comm));
  for (const int cell : d.classes.representatives)
    statistics.mesh_size = std::max(statistics.mesh_size, d.mesh.map(cell).longest_edge());
  statistics.mesh_size = maximum(statistics.mesh_size, self->comm);
  statistics.iterations = self->last_iterations;
  statistics.total_iterations = self->stepper.linear_solver().n_iterations();
  statistics.solver = self->stepper.linear_solver().name();
  statistics.seconds = self->watch.seconds();
  return statistics;
}

std::vector<std::optional<double>> Simulation::values_at(const std::vector<Point> &points)
{
  Probes probes(self->discretization, points, self->comm);
  const Trajectory &now = self->stepper.now;
  const std::vector<double> values = probes.evaluate(now.u, self->tabulator, now.bubble_time);
  std::vector<std::optional<double>> result(points.size());
  for (std::size_t i = 0; i < points.size(); ++i)
    if (probes.found(i))
      result[i] = values[i];
  return result;
}

FieldPiece Simulation::field(const unsigned subdivisions)
{
  const Trajectory &now = self->stepper.now;
  FieldPiece piece;
  collectively(self->comm,
               [&]
               {
                 piece = subdivisions <= 1
                             ? vertex_piece(self->discretization, now.u)
                             : subdivided_piece(self->discretization, now.u, int(subdivisions),
                                                self->tabulator, now.bubble_time);
               });
  return piece;
}

/// A record holds the cell's coefficients now and one step before. Their meaning does not depend on
/// the bubbles, so those need not be stored.
State Simulation::state() const
{
  const Discretization &d = self->discretization;
  const Trajectory &now = self->stepper.now;
  State state;
  state.step = now.step;
  state.time = now.time;
  for (const double *number : self->shared_numbers(self->present_balance()))
    state.shared.push_back(*number);
  const std::size_t half = d.largest_space().size;
  state.record_size = 2 * half;
  state.records.resize(d.mesh.n_owned * state.record_size);
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    state.cell_ids.push_back(d.mesh.cells[cell].id);
    d.gather(cell, now.u, &state.records[cell * state.record_size]);
    d.gather(cell, now.previous, &state.records[cell * state.record_size + half]);
  }
  return state;
}

void Simulation::restore(const State &state)
{
  const Discretization &d = self->discretization;
  Trajectory &now = self->stepper.now;
  const std::vector<double *> numbers = self->shared_numbers(self->present_balance());
  const std::size_t half = d.largest_space().size;
  if (state.shared.size() != numbers.size() || state.record_size != 2 * half)
    throw InputError("cannot resume: the checkpoint belongs to another problem.");
  for (std::size_t i = 0; i < numbers.size(); ++i)
    *numbers[i] = state.shared[i];
  now.step = state.step;
  now.time = state.time;
  for (int cell = 0; cell < d.mesh.n_owned; ++cell)
  {
    d.scatter(cell, &state.records[cell * state.record_size], now.u);
    d.scatter(cell, &state.records[cell * state.record_size + half], now.previous);
  }
  for (Vector *vector : {&now.u, &now.previous})
    self->stepper.partition.update_ghosts(vector->data());
}
} // namespace bmz

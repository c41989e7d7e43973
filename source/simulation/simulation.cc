#include <bmz/base/parallel.h>
#include <bmz/bounds/bounds.h>
#include <bmz/error.h>
#include <bmz/flow/flow_model.h>
#include <bmz/measures/balance.h>
#include <bmz/measures/solution_measures.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/simulation/adaptive_steps.h>
#include <bmz/simulation/simulation.h>
#include <bmz/simulation/start.h>
#include <bmz/simulation/workload.h>
#include <bmz/system/cell_records.h>
#include <bmz/warnings/monitor.h>
#include <bmz/warnings/solvability.h>

#include <algorithm>
#include <cmath>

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

std::unique_ptr<Discretization> discretize(const Model &model, const Problem &problem,
                                           ComputedFlow *flow, const unsigned level, MPI_Comm comm,
                                           Stopwatch &watch, const NamedNumbers *stored)
{
  const MethodSettings &method = model.settings.method;
  Grid grid(model.mesh, model.settings.mesh.circles, level, method.n_patch_bubbles(), comm,
            n_ranks(comm) > 1 ? estimate_work(model, level) : std::vector<int>());
  watch.lap("mesh");
  // The layers depend on the end time, which a resumed run may change.
  auto result = std::make_unique<Discretization>(problem, model.settings, std::move(grid),
                                                 first_stage_time(model.settings.time),
                                                 stored_ladders(stored), flow);
  if (flow != nullptr)
    watch.lap("flow");
  if (model.settings.time.steady())
    check_pieces(*result);
  return result;
}

void check_finite(const Vector &u, MPI_Comm comm)
{
  double size = 0;
  for (const double value : u)
    size += std::abs(value);
  if (!std::isfinite(sum(size, comm)))
    throw RunError("The solution is not finite. Check the size of the data, and that the problem "
                   "is stable.");
}
} // namespace

struct Simulation::Implementation
{
  Implementation(const Model &model, const unsigned level, MPI_Comm comm, const Notify &notify,
                 const NamedNumbers *stored)
      : settings(model.settings), comm(comm), problem(model.problem),
        flow(make_flow(model.problem, model.mesh, settings, comm, notify, problem)),
        owner(discretize(model, problem, flow.get(), level, comm, watch, stored)),
        discretization(*owner), system(discretization, settings.time.steady(), watch, notify),
        integrator(starting_value(discretization, settings.time)), now(integrator.now),
        schedule(make_schedule(system, settings.time, now.u)),
        balance(std::in_place, system, now.u), measures(discretization, settings, notify),
        monitor(discretization, system.dirichlet, now, settings, notify)
  {
    if (settings.method.has_bounds())
      bounds.emplace(system, now.u, notify);
    if (schedule.has_stops())
      system.expect_unequal_steps();
    if (settings.time.adapts())
      adaptive.emplace(settings, schedule, system, integrator, watch, notify);
    watch.lap("set-up");
  }

  void take_step();
  std::uint64_t n_iterations()
  {
    return system.linear_solver().n_iterations() + (adaptive ? adaptive->n_iterations() : 0);
  }
  /// What a checkpoint holds.
  std::vector<Vector *> functions()
  {
    std::vector<Vector *> all = {&now.u, &now.previous};
    if (adaptive)
      all.push_back(&adaptive->error);
    return all;
  }
  Snapshot snapshot() const
  {
    if (now.step > 0)
    {
      discretization.prepare_flow(system.bubble_time());
      discretization.prepare_flow(std::nextafter(now.time, 0.0));
    }
    return {bounds ? bounds->limited_solution() : now.u, now.time, system.bubble_time()};
  }

  const Settings &settings;
  MPI_Comm comm;
  Stopwatch watch;
  /// The model's, with the fields of the computed flow if there is one.
  Problem problem;
  std::unique_ptr<ComputedFlow> flow;
  std::unique_ptr<Discretization> owner;
  const Discretization &discretization;
  ImplicitSystem system;
  Integrator integrator;
  Trajectory &now;
  Schedule schedule;
  std::optional<Bounds> bounds;
  std::optional<AdaptiveSteps> adaptive;
  std::optional<Balance> balance;
  SolutionMeasures measures;
  Monitor monitor;
  std::uint64_t last_iterations = 0;
};

void Simulation::Implementation::take_step()
{
  if (settings.time.steady())
    check_streamlines(discretization);
  if (monitor.warned_of_instability())
    system.expect_instability();
  const Balance before = *balance;
  const auto solve_stage = [&](const StageEquation &equation, Vector &w)
  {
    double bounds_force = 0;
    if (bounds)
      bounds_force = bounds->solve(equation, w);
    else
      system.solve(equation, w);
    // The stages of an attempt that has failed do not count.
    if (equation.number == 0)
      balance.emplace(before);
    balance->add_stage(equation, w, bounds_force);
    watch.lap("recovery");
  };
  const TimeStep step = adaptive ? adaptive->advance(solve_stage) : schedule.next_step(now);
  if (!adaptive)
    integrator.advance(step, solve_stage);
  check_finite(now.u, comm);
  if (bounds)
    bounds->finish_step(step, now.u);
  balance->finish_step(step, now.u);
  watch.lap("recovery");
  monitor.check_step(step);
}

Simulation::Simulation(const Model &model, const unsigned level, MPI_Comm comm,
                       const Notify &notify, const NamedNumbers *stored)
    : self(std::make_unique<Implementation>(model, level, comm, notify, stored))
{
}

Simulation::~Simulation() = default;

void Simulation::advance()
{
  const std::uint64_t before = self->n_iterations();
  self->watch.resume();
  try
  {
    self->take_step();
  }
  catch (const SingularSystem &failure)
  {
    throw_with_place(self->discretization, failure);
  }
  self->last_iterations = self->n_iterations() - before;
}

bool Simulation::finished() const
{
  return step() > 0 && has_ended(self->settings.time, time());
}
std::uint64_t Simulation::step() const
{
  return self->now.step;
}
double Simulation::time() const
{
  return self->now.time;
}

Measures Simulation::measure()
{
  Measures measures = self->measures.measure(self->snapshot());
  self->balance->report(time(), measures);
  if (self->bounds)
    self->bounds->report(measures);
  self->monitor.check_solution({measures.min, measures.max});
  if (finished())
    self->monitor.check_mass(measures, self->balance->made(), self->balance->face_fluxes());
  return measures;
}

Statistics Simulation::statistics() const
{
  const Discretization &d = self->discretization;
  Statistics statistics;
  statistics.cells =
      count_users_cells(d.grid.coarse(), d.mesh.n_global_cells - d.mesh.n_layer_cells);
  statistics.layer_cells = d.mesh.n_layer_cells;
  statistics.unknowns =
      d.unknowns.n_global - std::llround(sum(self->system.dirichlet.n_fixed_bubbles, self->comm));
  statistics.mesh_size = d.mesh_size;
  statistics.iterations = self->last_iterations;
  statistics.total_iterations = self->n_iterations();
  statistics.solver = self->system.linear_solver().name();
  statistics.seconds = self->watch.seconds();
  return statistics;
}

std::vector<std::optional<double>> Simulation::values_at(const std::vector<Point> &points)
{
  return self->measures.values_at(self->snapshot(), points);
}

FieldPiece Simulation::field(const unsigned subdivisions)
{
  return self->measures.field(self->snapshot(), subdivisions);
}

std::vector<WallFace> Simulation::wall(const std::size_t number)
{
  return self->measures.wall(self->snapshot(), number, self->balance->face_fluxes());
}

State Simulation::state() const
{
  State state;
  if (self->settings.has_wall_layers())
    state.numbers.set(wall_layers_key, flatten(self->discretization.ladders));
  self->now.save(state);
  self->schedule.save(state);
  const std::vector<Vector *> functions = self->functions();
  save_functions(self->discretization, {functions.begin(), functions.end()}, state);
  if (self->adaptive)
    self->adaptive->save(state.numbers);
  self->system.save(state.numbers);
  self->balance->save(state.numbers);
  if (self->bounds)
    self->bounds->save(state.numbers);
  return state;
}

void Simulation::restore(const State &state)
{
  self->now.restore(state);
  self->schedule.restore(state);
  restore_functions(self->discretization, state, self->functions());
  if (self->adaptive)
    self->adaptive->restore(state.numbers);
  self->system.restore(state.numbers);
  self->balance->restore(state.numbers);
  if (self->bounds)
    self->bounds->restore(state.numbers, self->now.u);
}
} // namespace bmz

#include "mesh_run.h"

#include <bmz/enriched/bent_flow.h>

#include <bmz/adaptivity/transfer.h>
#include <bmz/base/parallel.h>
#include <bmz/enriched/start.h>
#include <bmz/error.h>
#include <bmz/flow/flow_model.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/simulation/workload.h>
#include <bmz/warnings/solvability.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
std::unique_ptr<Discretization> discretize(RunContext &context, const Problem &problem,
                                           ComputedFlow *flow)
{
  const Model &model = context.model;
  const bool is_adapted = context.leaves && context.leaves->deepest() > 0;
  Grid grid(model.mesh, model.settings.mesh.circles, context.level,
            model.settings.method.n_patch_bubbles(), context.comm,
            n_ranks(context.comm) > 1 && !is_adapted ? estimate_work(model, context.level)
                                                     : std::vector<int>(),
            context.leaves);
  context.watch.lap("mesh");
  auto result = std::make_unique<Discretization>(problem, model.settings, std::move(grid),
                                                 first_stage_time(model.settings.time),
                                                 context.ladders, flow, context.open_rims);
  if (flow != nullptr)
    context.watch.lap("flow");
  if (model.settings.time.steady())
    check_pieces(*result);
  return result;
}

/// Makes the @p flow of the @p given problem, and then the discretization of the @p shown one.
std::unique_ptr<Discretization> discretize_with_flow(RunContext &context, Problem &given,
                                                     Problem &shown,
                                                     std::unique_ptr<ComputedFlow> &flow)
{
  const Model &model = context.model;
  const auto make = [&]
  {
    shown = given;
    flow = make_flow(given, model.mesh, model.settings, context.comm, context.notify, shown);
    return discretize(context, shown, flow.get());
  };
  std::unique_ptr<Discretization> result = make();
  std::optional<FlowData> balanced =
      flow_for_bent_layers(*result, first_stage_time(model.settings.time));
  if (!balanced)
    return result;
  context.notify("The velocity is balanced as by Flow/Model = conserved, since the layers at the "
                 "curved walls bend it. Those walls are closed.");
  result.reset();
  given.flow = std::move(*balanced);
  return make();
}

Vector first_value(const Discretization &d, const TimeSettings &time, const bool is_inherited)
{
  if (is_inherited)
    return Vector(d.vector_size(), 0.0);
  Vector u = starting_value(d, time);
  conform(d, u);
  return u;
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

MeshRun::MeshRun(RunContext &context, const Inheritance *inheritance)
    : settings(context.model.settings), comm(context.comm), watch(context.watch),
      given(context.model.problem), owner(discretize_with_flow(context, given, problem, flow)),
      discretization(*owner), system(discretization, settings.time.steady(), watch, context.notify),
      integrator(first_value(discretization, settings.time, inheritance != nullptr)),
      now(integrator.now),
      schedule(inheritance != nullptr ? inheritance->schedule
                                      : make_schedule(system, settings.time, now.u)),
      balance(std::in_place, system, now.u), measures(discretization, settings, context.notify),
      monitor(discretization, system.dirichlet, now, settings, context.notify,
              inheritance != nullptr ? std::optional(inheritance->findings) : std::nullopt)
{
  if (settings.method.has_bounds())
    bounds.emplace(system, now.u, context.notify);
  if (settings.method.auto_bounds)
    auto_bounds.emplace(system, now, monitor);
  if (schedule.has_stops())
    system.expect_unequal_steps();
  if (settings.time.adapts())
    adaptive.emplace(settings, schedule, system, integrator, watch, context.notify);
  watch.lap("set-up");
}

void MeshRun::take_step()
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

std::uint64_t MeshRun::n_iterations()
{
  return system.linear_solver().n_iterations() + (adaptive ? adaptive->n_iterations() : 0);
}

Statistics MeshRun::statistics()
{
  const Discretization &d = discretization;
  const std::vector<Constraint> &constraints = d.unknowns.constraints;
  const auto n_hanging = std::count_if(constraints.begin(), constraints.end(),
                                       [&d](const Constraint &constraint)
                                       { return constraint.index < d.unknowns.n_owned; });
  Statistics statistics;
  statistics.cells =
      count_users_cells(d.grid.coarse(), d.mesh.n_global_cells - d.mesh.n_layer_cells);
  statistics.layer_cells = d.mesh.n_layer_cells;
  statistics.unknowns =
      d.unknowns.n_global -
      std::llround(sum(double(system.dirichlet.n_fixed_bubbles + n_hanging), comm));
  statistics.mesh_size = d.mesh_size;
  statistics.solver = system.linear_solver().name();
  return statistics;
}

Snapshot MeshRun::snapshot(const Detail detail)
{
  if (now.step > 0)
  {
    discretization.prepare_flow(system.bubble_time());
    discretization.prepare_flow(std::nextafter(now.time, 0.0));
  }
  if (auto_bounds)
    return auto_bounds->snapshot(detail);
  return {bounds ? bounds->limited_solution() : now.u, bounds ? bounds->range() : unbounded,
          now.time, system.bubble_time()};
}

std::vector<Vector *> MeshRun::functions()
{
  std::vector<Vector *> all = {&now.u, &now.previous};
  if (adaptive)
    all.push_back(&adaptive->error);
  return all;
}

void MeshRun::save(State &state) const
{
  now.save(state);
  schedule.save(state);
  if (adaptive)
    adaptive->save(state.numbers);
  system.save(state.numbers);
  balance->save(state.numbers);
  monitor.save(state.numbers);
  if (bounds)
    bounds->save(state.numbers);
}

void MeshRun::restore(const State &state)
{
  now.restore(state);
  schedule.restore(state);
  if (adaptive)
    adaptive->restore(state.numbers);
  system.restore(state.numbers);
  balance->restore(state.numbers);
  monitor.restore(state.numbers);
  if (bounds)
    bounds->restore(state.numbers, now.u);
}
} // namespace bmz

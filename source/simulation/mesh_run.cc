#include "mesh_run.h"

#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <cmath>

namespace bmz
{
namespace
{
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

MeshRun::MeshRun(RunContext &context, std::shared_ptr<Discretization> method,
                 std::shared_ptr<Operator> kept, const Schedule *earlier)
    : settings(context.settings()), watch(context.watch), discretization(std::move(method)),
      transport(kept ? std::move(kept) : discretization->make_operator(context.model->problem)),
      integrator(earlier != nullptr ? Vector(transport->vector_size(), 0.0)
                                    : transport->initial_value()),
      now(integrator.now), schedule(earlier != nullptr ? *earlier : transport->schedule(now.u))
{
  transport->start(now.u);
  balance.emplace(*transport, now.u);
  view = discretization->make_view(*transport, now);
  if (schedule.has_stops())
    transport->expect_unequal_steps();
  if (settings.time.adapts())
    adaptive.emplace(settings, schedule, *transport, integrator, context.notify);
  watch.lap("set-up");
}

void MeshRun::take_step()
{
  view->before_step();
  const Balance before = *balance;
  const auto solve_stage = [&](const StageEquation &equation, Vector &w)
  {
    const double bounds_force = transport->solve(equation, w);
    // The stages of an attempt that has failed do not count.
    if (equation.number == 0)
      balance.emplace(before);
    balance->add_stage(equation, w, bounds_force);
    watch.lap("recovery");
  };
  const TimeStep step = adaptive ? adaptive->advance(solve_stage) : schedule.next_step(now);
  if (!adaptive)
    integrator.advance(step, solve_stage);
  check_finite(now.u, transport->comm());
  balance->finish_step(step, now.u);
  watch.lap("recovery");
  view->after_step(step);
}

std::uint64_t MeshRun::n_iterations()
{
  return transport->n_iterations() + (adaptive ? adaptive->n_iterations() : 0);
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
  transport->save(state.numbers);
  balance->save(state.numbers);
  view->save(state.numbers);
}

void MeshRun::restore(const State &state)
{
  now.restore(state);
  schedule.restore(state);
  if (adaptive)
    adaptive->restore(state.numbers);
  transport->restore(state.numbers);
  balance->restore(state.numbers);
  view->restore(state.numbers);
}
} // namespace bmz

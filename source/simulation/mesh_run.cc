#include "mesh_run.h"

#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/error.h>

#include <cmath>
#include <set>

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

/// A warning names its species, and what holds for several is said once.
Notify for_species(const Notify &notify, const std::string &name,
                   const std::shared_ptr<std::set<std::string>> &said)
{
  return [=](Notice notice)
  {
    if (!said->insert(notice.text).second)
      return;
    if (notice.is_warning)
      notice.text = fmt::format("for {}, {}", name, notice.text);
    notify(notice);
  };
}

std::deque<SpeciesRun> start_species(RunContext &context, Discretization &discretization,
                                     const std::vector<std::shared_ptr<Operator>> &kept,
                                     const bool is_under_way)
{
  const Model &model = *context.model;
  const auto said = std::make_shared<std::set<std::string>>();
  std::deque<SpeciesRun> all;
  for (std::size_t s = 0; s < model.n_species(); ++s)
  {
    SpeciesContext own{s, model.settings_of(s),
                       model.n_species() > 1
                           ? for_species(context.notify, model.physics.kinetics.names[s], said)
                           : context.notify};
    std::shared_ptr<Operator> transport =
        kept.empty() ? discretization.make_operator(model.problem_of(s), own) : kept[s];
    Vector u = is_under_way ? Vector(transport->vector_size(), 0.0) : transport->initial_value();
    all.push_back({std::move(own), std::move(transport), Integrator(std::move(u))});
  }
  return all;
}

Schedule joint_schedule(std::deque<SpeciesRun> &species)
{
  Schedule schedule = species[0].transport->schedule(species[0].integrator.now.u);
  for (std::size_t s = 1; s < species.size(); ++s)
    schedule.join(species[s].transport->schedule(species[s].integrator.now.u));
  return schedule;
}

std::vector<std::shared_ptr<Operator>> operators_of(const std::deque<SpeciesRun> &species)
{
  std::vector<std::shared_ptr<Operator>> operators;
  operators.reserve(species.size());
  for (const SpeciesRun &own : species)
    operators.push_back(own.transport);
  return operators;
}
} // namespace

MeshRun::MeshRun(RunContext &context, std::shared_ptr<Discretization> method,
                 const std::vector<std::shared_ptr<Operator>> &kept, const Schedule *earlier)
    : settings(context.settings()), watch(context.watch), discretization(std::move(method)),
      species(start_species(context, *discretization, kept, earlier != nullptr)),
      now(species[0].integrator.now),
      schedule(earlier != nullptr ? *earlier : joint_schedule(species)),
      mixture(context.model->physics.kinetics, operators_of(species), watch, context.notify),
      reaction_rates(mixture.kinetics.reactions().size(), 0.0), extents(reaction_rates.size())
{
  std::vector<SolutionView *> views;
  for (SpeciesRun &own : species)
  {
    own.transport->start(own.integrator.now.u);
    own.view = discretization->make_view(*own.transport, own.integrator.now, own.context);
    views.push_back(own.view.get());
    fields.push_back(&own.integrator);
    if (schedule.has_stops())
      own.transport->expect_unequal_steps();
  }
  mixture.set_views(views);
  for (const int s : mixture.stored_species())
    fields.push_back(species[s].store =
                         &stores.emplace_back(Vector(mixture.store_starts().back(), 0.0)));
  if (!settings.time.steady() && earlier == nullptr)
    follow_functions();
  for (SpeciesRun &own : species)
    own.balance.emplace(*own.transport, own.integrator.now.u,
                        [this, store = own.store]
                        {
                          return store != nullptr
                                     ? Balance::Stored{mixture.content(store->now.u),
                                                       mixture.contents_by_region(store->now.u)}
                                     : Balance::Stored{};
                        });
  if (settings.time.adapts())
    adaptive.emplace(settings, schedule, mixture, fields, context.notify);
  watch.lap("set-up");
}

std::vector<const Vector *> MeshRun::vectors(Vector Trajectory::*which) const
{
  std::vector<const Vector *> all;
  all.reserve(species.size());
  for (const SpeciesRun &own : species)
    all.push_back(&(own.integrator.now.*which));
  return all;
}

void MeshRun::solve_stage(const std::vector<StageEquation> &equations,
                          const std::vector<Vector *> &w)
{
  const std::vector<double> bounds_forces = mixture.solve(equations, w);
  for (std::size_t s = 0; s < species.size(); ++s)
    species[s].balance->add_stage(equations[s], *w[s], bounds_forces[s],
                                  mixture.contribution(static_cast<int>(s), equations, w));
  stage_rates.resize(equations[0].number);
  stage_rates.push_back(mixture.reaction_rates());
  watch.lap("recovery");
}

void MeshRun::finish_part(const TimeStep &step)
{
  for (SpeciesRun &own : species)
  {
    check_finite(own.integrator.now.u, own.transport->comm());
    own.balance->finish_step(step, own.integrator.now.u);
  }
  reaction_rates = stage_rates.back();
  stage_rates.resize(step.stages.size());
  if (step.length > 0)
    extents.advance(step, stage_rates);
  watch.lap("recovery");
}

/// Takes a @p step in parts, which shrink when they fail and grow when they succeed. Users
/// see them as one step.
void MeshRun::take_parts(const TimeStep &step, const NotConverged &failure)
{
  const std::uint64_t number = now.step + 1;
  Retries retries;
  retries.count(failure, step.length);
  for (double length = step.length / 2; step.end_time - now.time > round_off::sums * step.end_time;)
  {
    const TimeStep part = schedule.next_attempt(now, length, step.end_time).whole;
    try
    {
      Integrator::advance(fields, part,
                          [this](const auto &equations, const auto &w)
                          { solve_stage(equations, w); });
      finish_part(part);
      length *= 2;
    }
    catch (const NotConverged &again)
    {
      retries.count(again, part.length);
      length = part.length / 4;
    }
  }
  for (Integrator *field : fields)
    field->now.step = number;
}

void MeshRun::take_step()
{
  for (SpeciesRun &own : species)
    own.view->before_step();
  const JointSolver solve = [this](const auto &equations, const auto &w)
  { solve_stage(equations, w); };
  const TimeStep step = adaptive ? adaptive->advance(solve) : schedule.next_step(now);
  try
  {
    if (!adaptive)
      Integrator::advance(fields, step, solve);
    finish_part(step);
  }
  catch (const NotConverged &failure)
  {
    if (settings.time.steady())
      throw;
    take_parts(step, failure);
  }
  mixture.show(vectors(&Trajectory::u), std::nextafter(now.time, 0.0));
  for (SpeciesRun &own : species)
    own.view->after_step(step);
}

std::uint64_t MeshRun::n_iterations() const
{
  return mixture.n_iterations() + (adaptive ? adaptive->n_iterations() : 0);
}

Measures MeshRun::measure(const bool is_last)
{
  std::vector<Measures> all(species.size());
  for (std::size_t s = 0; s < species.size(); ++s)
  {
    species[s].balance->report(now.time, all[s]);
    species[s].view->measure(*species[s].balance, is_last, all[s]);
    all[s].name = mixture.kinetics.names[s];
  }
  Measures measures = all[0];
  if (!settings.species.empty())
    measures.species = std::move(all);
  for (const Process *reaction : mixture.kinetics.reactions())
  {
    const std::size_t k = measures.reactions.size();
    measures.reactions.push_back({reaction->name.text, reaction_rates[k], extents.values()[k]});
  }
  return measures;
}
} // namespace bmz

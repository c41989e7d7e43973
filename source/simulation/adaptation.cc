#include "adaptation.h"

#include <bmz/adaptivity/marking.h>
#include <bmz/adaptivity/transfer.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
constexpr const char *depths_key = "leaf depths", *record_key = "adaptations",
                     *rims_key = "closed rims";
/// A cell that an early cycle has passed over lags a level behind, and smears the front downstream.
/// A steady problem may take so many more cycles to catch up.
constexpr unsigned spare_cycles = 1;
/// A new mesh and its matrix take about as long as so many stages on it.
constexpr double mesh_cost = 40;
/// One adaptation in so many looks for a smaller mesh.
constexpr unsigned shrink_interval = 4;

/// With `Data = interpolated`, no stage sets the bubbles on a Dirichlet side: they stay at zero.
void clear_fixed_bubbles(const ImplicitSystem &system, Vector &u)
{
  const DiscreteProblem &d = system.discrete;
  if (d.method.data != Data::interpolated)
    return;
  for (int i = 0; i < d.unknowns.n_owned; ++i)
    if (system.dirichlet.fixed[i] && !d.sweep.is_vertex[i] && !d.unknowns.hangs(i))
      u[i] = 0;
  d.unknowns.update_ghosts(u.data());
  d.unknowns.distribute(u.data());
}
} // namespace

Adaptation::Adaptation(RunContext &context, std::unique_ptr<MeshRun> &run,
                       const NamedNumbers *stored)
    : context(context), settings(context.model->settings), run(run),
      has_first_mesh(stored != nullptr || settings.time.steady())
{
  const CoarseMesh &mesh = context.model->mesh;
  if (stored != nullptr)
    restore(*stored);
  else
    context.leaves = std::make_shared<Leaves>(
        mesh.dim,
        Leaves::Depths(mesh.cells.size() << mesh.dim * (mesh.refinements + context.level), 0));

  // The last level of a study is the largest.
  const std::uint64_t cells = context.leaves->size();
  const std::uint64_t least = std::max<std::uint64_t>(
      cells, mesh.cells.size() << mesh.dim * (mesh.refinements + settings.mesh.levels - 1));
  if (const auto most = settings.adaptivity.most_cells; most && least > *most)
    throw InputError(fmt::format(
        "{}: the {} has {} cells already, more than {}.", settings.adaptivity.most_cells_place,
        stored != nullptr ? "checkpoint's mesh" : "starting mesh", least, *most));
  adaptations.most_cells = std::max(adaptations.most_cells, cells);

  context.notify = [this, notify = context.notify](const Notice &notice)
  {
    if (said_before.count(*said.insert(notice.topic()).first) == 0)
      notify(notice);
  };
}

const ImplicitSystem &Adaptation::system(const std::size_t species) const
{
  return dynamic_cast<const EnrichedOperator &>(*run->species[species].transport).system;
}

/// Several species count in units of their own spreads.
Indicator Adaptation::indicator() const
{
  const auto of = [this](const std::size_t s) -> Indicator
  {
    return {system(s).discrete, run->species[s].integrator.now.u,
            run->now.step > 0 ? system(s).bubble_time() : first_stage_time(settings.time)};
  };
  Indicator all = of(0);
  if (run->species.size() > 1)
    all.normalize();
  for (std::size_t s = 1; s < run->species.size(); ++s)
  {
    Indicator own = of(s);
    own.normalize();
    all.raise_to(own);
    all.estimate += own.estimate;
  }
  return all;
}

void Adaptation::record_cycle(const Indicator &indicator)
{
  const Statistics statistics = run->mixture.statistics();
  adaptations.cycles.push_back({statistics.cells, statistics.unknowns, indicator.estimate});
}

std::optional<Leaves> Adaptation::choose(const Indicator &indicator)
{
  const DiscreteProblem &d = discrete();
  FlowValue flow;
  std::optional<FrontMotion> motion;
  if (!settings.time.steady())
  {
    // The velocity has been sound where the bubbles were made.
    const bool changes = d.problem.coefficients.vary_in_time();
    const double time = changes ? system().bubble_time() : first_stage_time(settings.time);
    flow = flow_at(d.flow, time);
    const bool steps_adapt = settings.time.adapts();
    const auto n_stages = static_cast<double>(run->schedule.next_step(run->now).stages.size());
    motion.emplace(
        FrontMotion{{d, time, steps_adapt ? run->now.last_length : settings.time.step},
                    steps_adapt || system().matrix_changes() ? 0 : mesh_cost / n_stages,
                    run->now.step / settings.adaptivity.interval % shrink_interval == 0});
  }
  const bool is_settled = settings.time.steady()
                              ? adaptations.cycles.size() > settings.adaptivity.cycles
                              : has_first_mesh;
  std::optional<Leaves> leaves = choose_leaves(d, *context.leaves, indicator, settings.adaptivity,
                                               motion ? &*motion : nullptr, is_settled);
  context.watch.lap("adaptation");
  return leaves;
}

/// The old mesh goes first, which spares its memory.
void Adaptation::rebuild(std::optional<Leaves> leaves, const Inheritance *inheritance)
{
  run.reset();
  said_before = said;
  context.plan.open_rims = false;
  if (leaves)
    context.leaves = std::make_shared<Leaves>(std::move(*leaves));
  adaptations.most_cells = std::max<std::uint64_t>(adaptations.most_cells, context.leaves->size());
  context.watch.lap("adaptation");
  const bool inherits = inheritance != nullptr;
  run = std::make_unique<MeshRun>(
      context,
      std::make_shared<EnrichedDiscretization>(
          context, inherits ? inheritance->findings : std::vector<Monitor::Findings>()),
      std::vector<std::shared_ptr<Operator>>(), inherits ? &inheritance->schedule : nullptr);
}

/// The initial value does not show a front that the boundary or a source starts, but one step does.
void Adaptation::find_first_mesh()
{
  while (!has_first_mesh)
  {
    const Indicator at_start = indicator();
    run->take_step();
    Indicator both = indicator();
    both.raise_to(at_start);
    std::optional<Leaves> leaves = choose(both);
    if (leaves)
      record_cycle(both);
    has_first_mesh = !leaves || adaptations.cycles.size() == settings.adaptivity.cycles;
    rebuild(std::move(leaves));
  }
}

/// A steady problem has only its solutions to take along.
void Adaptation::move_functions(Leaves leaves, const Inheritance *inheritance)
{
  const auto functions = [&](const std::size_t s)
  {
    return inheritance != nullptr ? run->functions(s)
                                  : std::vector{&run->species[s].integrator.now.u};
  };
  std::deque<Transfer> transfers;
  for (std::size_t s = 0; s < run->species.size(); ++s)
  {
    const std::vector<Vector *> old = functions(s);
    transfers.emplace_back(system(s).discrete, context.leaves,
                           std::vector<const Vector *>(old.begin(), old.end()));
  }
  rebuild(std::move(leaves), inheritance);
  for (std::size_t s = 0; s < run->species.size(); ++s)
  {
    transfers[s].finish(system(s).discrete, *context.leaves, functions(s));
    for (Vector *function : functions(s))
      clear_fixed_bubbles(system(s), *function);
  }
}

void Adaptation::start_next_cycle(Leaves leaves)
{
  move_functions(std::move(leaves), nullptr);
  context.watch.lap("adaptation");
}

void Adaptation::carry_on(Leaves leaves)
{
  State state;
  run->save(state);
  Inheritance inheritance{run->schedule, {}};
  for (const SpeciesRun &own : run->species)
  {
    // The next step finds the fluxes through the new faces.
    for (const char *key : {"face fluxes", "stage face fluxes"})
      state.numbers.lists.erase(species_prefix(own.context.number) + key);
    inheritance.findings.push_back(dynamic_cast<EnrichedView &>(*own.view).findings());
  }
  const std::vector<double> contents = run->contents();
  move_functions(std::move(leaves), &inheritance);
  run->restore(state);
  run->follow_functions(contents);
  ++adaptations.changes;
  context.watch.lap("adaptation");
}

void Adaptation::before_step()
{
  find_first_mesh();
  if (next)
    start_next_cycle(*std::exchange(next, std::nullopt));
  else if (context.plan.open_rims && run->now.step > 0 && discrete().mesh.n_layer_cells > 0)
    carry_on(*context.leaves);
  else if (run->now.step > 0 && run->now.step % settings.adaptivity.interval == 0)
    if (std::optional<Leaves> leaves = choose(indicator()))
      carry_on(std::move(*leaves));
}

void Adaptation::after_step()
{
  if (run->now.step > 1)
    return;
  const Indicator found = indicator();
  record_cycle(found);
  if (settings.time.steady() &&
      adaptations.cycles.size() <= settings.adaptivity.cycles + spare_cycles)
    next = choose(found);
  context.watch.lap("adaptation");
}

void Adaptation::save(NamedNumbers &numbers) const
{
  const Leaves::Depths &depths = context.leaves->depths();
  numbers.set(depths_key, {depths.begin(), depths.end()});
  std::vector<double> list = {double(adaptations.changes), double(adaptations.most_cells)};
  for (const Cycle &cycle : adaptations.cycles)
    list.insert(list.end(), {double(cycle.cells), double(cycle.unknowns), cycle.estimate});
  numbers.set(record_key, std::move(list));
  if (!context.plan.open_rims)
    numbers.set(rims_key, {});
}

void Adaptation::restore(const NamedNumbers &numbers)
{
  if (!numbers.has(depths_key) || !numbers.has(record_key))
    throw InputError("cannot resume: the checkpoint belongs to a run that did not adapt.");
  const std::vector<double> &depths = numbers.lists.at(depths_key);
  context.leaves =
      std::make_shared<Leaves>(settings.dim, Leaves::Depths(depths.begin(), depths.end()));
  context.plan.open_rims = settings.dim == 3 && !numbers.has(rims_key);
  const std::vector<double> &list = numbers.lists.at(record_key);
  adaptations = {{}, std::uint64_t(list.at(0)), std::uint64_t(list.at(1))};
  for (std::size_t k = 2; k + 2 < list.size(); k += 3)
    adaptations.cycles.push_back({std::uint64_t(list[k]), std::uint64_t(list[k + 1]), list[k + 2]});
}
} // namespace bmz

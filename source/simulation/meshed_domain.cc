#include "meshed_domain.h"

#include <bmz/base/parallel.h>
#include <bmz/simulation/workload.h>
#include <bmz/stepping/schedule.h>

namespace bmz
{
namespace
{
/// Without it all layers cross.
constexpr const char *mitres_key = "mitred sides";

Grid make_grid(const RunContext &context)
{
  const Model &model = *context.model;
  const bool is_adapted = context.leaves && context.leaves->deepest() > 0;
  return {model.mesh,
          model.settings.mesh.circles,
          context.level,
          model.settings.method.n_patch_bubbles(),
          context.comm,
          n_ranks(context.comm) > 1 && !is_adapted ? estimate_work(model, context.level)
                                                   : std::vector<int>(),
          context.leaves};
}
} // namespace

std::vector<const Problem *> all_of(const Problem &first, const std::vector<Problem> &others)
{
  std::vector<const Problem *> all = {&first};
  for (const Problem &other : others)
    all.push_back(&other);
  return all;
}

Domain make_domain(RunContext &context, const Problem &problem)
{
  Grid grid = make_grid(context);
  context.watch.lap("mesh");
  const std::vector<Problem> others = context.model->problems_for_layers();
  Domain domain =
      make_domain(std::move(grid), all_of(problem, others), context.settings(),
                  first_stage_time(context.settings().time), context.plan, context.notify);
  if (domain.flow)
    context.watch.lap("flow");
  return domain;
}

bool has_layers_for(const Domain &domain, const Problem &problem, const RunContext &context)
{
  return !context.settings().has_wall_layers() ||
         plan_for(domain, all_of(problem, context.model->problems_for_layers()),
                  context.settings()) == domain.space.layer_plan;
}

/// Each side's distances in turn, with a zero behind them.
void save_layers(const LayerPlan &plan, NamedNumbers &numbers)
{
  std::vector<double> list;
  for (const LayerDistances &distances : plan.distances)
  {
    list.insert(list.end(), distances.begin(), distances.end());
    list.push_back(0);
  }
  numbers.set(wall_layers_key, std::move(list));
  if (!plan.mitres.empty())
    numbers.set(mitres_key, {plan.mitres.begin(), plan.mitres.end()});
}

LayerPlan stored_layers(const NamedNumbers &numbers)
{
  if (!numbers.has(wall_layers_key))
    return {};
  LayerPlan plan{{{}}, {}};
  for (const double distance : numbers.lists.at(wall_layers_key))
    if (distance > 0)
      plan.distances.back().push_back(distance);
    else
      plan.distances.emplace_back();
  plan.distances.pop_back();
  if (numbers.has(mitres_key))
    for (const double first : numbers.list(mitres_key, plan.distances.size()))
      plan.mitres.push_back(static_cast<int>(first));
  return plan;
}
} // namespace bmz

#include "dg_discretization.h"

#include "meshed_domain.h"

#include <bmz/base/parallel.h>
#include <bmz/dg/meshed_domain.h>
#include <bmz/dg/view.h>

namespace bmz
{
namespace
{
/// The lists of LayerWidths. A case without layers has none.
constexpr const char *thinnest_key = "thinnest layers", *thickest_key = "thickest layers";

std::optional<LayerWidths> stored_widths(const NamedNumbers *numbers, const FaceMesh &mesh)
{
  if (numbers == nullptr)
    return std::nullopt;
  LayerWidths widths;
  if (numbers->has(thinnest_key))
  {
    widths.thinnest = numbers->list(thinnest_key, mesh.face_sets.size());
    widths.thickest = numbers->list(thickest_key, mesh.face_sets.size());
  }
  return widths;
}
} // namespace

DgDiscretization::DgDiscretization(RunContext &context, const NamedNumbers *stored)
    : context(context)
{
  const Model &model = *context.model;
  if (model.files)
  {
    std::optional<LayerWidths> widths =
        stored != nullptr ? std::optional(LayerWidths()) : std::nullopt;
    on_first_rank(context.comm, [&] { widths = stored_widths(stored, model.files->mesh); });
    domain = on_case =
        make_dg_domain(*model.files, all_of(model.problem, model.problems_for_layers()),
                       model.settings, std::move(widths), context.comm, context.notify);
  }
  else
  {
    meshed.emplace(make_domain(context, model.problem));
    context.plan.layers = meshed->space.layer_plan;
    domain = make_dg_domain(*meshed, model.problem, first_stage_time(model.settings.time));
  }
  context.watch.lap("mesh");
}

std::unique_ptr<Operator> DgDiscretization::make_operator(const Problem &problem,
                                                          const SpeciesContext & /*species*/)
{
  return std::make_unique<DgOperator>(domain, problem, context.settings().time, context.watch);
}

std::unique_ptr<SolutionView> DgDiscretization::make_view(Operator &transport,
                                                          const Trajectory &now,
                                                          const SpeciesContext &species)
{
  return std::make_unique<DgView>(dynamic_cast<DgOperator &>(transport), now, species.settings,
                                  species.notify);
}

bool DgDiscretization::suits(const Problem &problem)
{
  if (meshed)
    return has_layers_for(*meshed, problem, context);
  return !context.settings().has_wall_layers() ||
         on_case->has_layers_for(all_of(problem, context.model->problems_for_layers()));
}

void DgDiscretization::save(NamedNumbers &numbers) const
{
  numbers.set(dg_key, {1});
  if (context.settings().has_wall_layers())
    save_layers(context.plan.layers, numbers);
  if (on_case && !on_case->layer_widths().thinnest.empty())
  {
    numbers.set(thinnest_key, on_case->layer_widths().thinnest);
    numbers.set(thickest_key, on_case->layer_widths().thickest);
  }
}
} // namespace bmz

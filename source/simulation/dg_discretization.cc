#include "dg_discretization.h"

#include "meshed_domain.h"

#include <bmz/dg/case_domain.h>
#include <bmz/dg/meshed_domain.h>
#include <bmz/dg/view.h>

namespace bmz
{
DgDiscretization::DgDiscretization(RunContext &context) : context(context)
{
  const Model &model = *context.model;
  if (model.files)
    domain =
        make_dg_domain(*model.files, model.problem, model.settings, context.comm, context.notify);
  else
  {
    meshed.emplace(make_domain(context, model.problem));
    context.plan.layers = meshed->space.layer_plan;
    domain = make_dg_domain(*meshed, model.problem, first_stage_time(model.settings.time));
  }
  context.watch.lap("mesh");
}

std::unique_ptr<Operator> DgDiscretization::make_operator(const Problem &problem)
{
  return std::make_unique<DgOperator>(domain, problem, context.settings().time, context.watch);
}

std::unique_ptr<SolutionView> DgDiscretization::make_view(Operator &transport,
                                                          const Trajectory &now)
{
  return std::make_unique<DgView>(dynamic_cast<DgOperator &>(transport), now, context.settings(),
                                  context.notify);
}

bool DgDiscretization::suits(const Problem &problem)
{
  return !meshed || has_layers_for(*meshed, problem, context);
}

void DgDiscretization::save(NamedNumbers &numbers) const
{
  numbers.set(dg_key, {1});
  if (context.settings().has_wall_layers())
    save_layers(context.plan.layers, numbers);
}
} // namespace bmz

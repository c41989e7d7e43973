#include "enriched_discretization.h"

#include "meshed_domain.h"

#include <bmz/enriched/bent_flow.h>
#include <bmz/warnings/solvability.h>

namespace bmz
{
EnrichedDiscretization::EnrichedDiscretization(RunContext &context,
                                               std::vector<Monitor::Findings> findings)
    : context(context), findings(std::move(findings))
{
  Problem problem = context.model->problem;
  domain.emplace(make_domain(context, problem));
  if (std::optional<FlowData> balanced = flow_for_bent_layers(*domain, problem, context.settings()))
  {
    context.notify("The velocity is balanced as by Flow/Model = conserved, since the layers at the "
                   "curved walls bend it. Those walls are closed.");
    domain.reset();
    problem.flow = std::move(*balanced);
    domain.emplace(make_domain(context, problem));
  }
  context.plan.layers = domain->space.layer_plan;
}

std::unique_ptr<Operator> EnrichedDiscretization::make_operator(const Problem &problem,
                                                                const SpeciesContext &species)
{
  const Settings &settings = species.settings;
  auto discrete = std::make_shared<DiscreteProblem>(*domain, problem, settings.method);
  if (settings.time.steady() && !problem.is_coupled)
    check_pieces(*discrete);
  return std::make_unique<EnrichedOperator>(std::move(discrete), settings.time, context.watch,
                                            species.notify, context.is_kept);
}

std::unique_ptr<SolutionView> EnrichedDiscretization::make_view(Operator &transport,
                                                                const Trajectory &now,
                                                                const SpeciesContext &species)
{
  return std::make_unique<EnrichedView>(
      dynamic_cast<EnrichedOperator &>(transport), now, species.settings, species.notify,
      findings.empty() ? std::nullopt : std::optional(findings[species.number]));
}

bool EnrichedDiscretization::suits(const Problem &problem)
{
  return has_layers_for(*domain, problem, context);
}

void EnrichedDiscretization::save(NamedNumbers &numbers) const
{
  if (context.settings().has_wall_layers())
    save_layers(context.plan.layers, numbers);
}
} // namespace bmz

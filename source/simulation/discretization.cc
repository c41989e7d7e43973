#include "discretization.h"

#include "dg_discretization.h"
#include "enriched_discretization.h"
#include "meshed_domain.h"

namespace bmz
{
std::unique_ptr<Discretization> discretize(RunContext &context, const NamedNumbers *stored)
{
  if (stored != nullptr)
    context.plan.layers = stored_layers(*stored);
  if (context.settings().method.name == Method::dg)
    return std::make_unique<DgDiscretization>(context, stored);
  return std::make_unique<EnrichedDiscretization>(context);
}
} // namespace bmz

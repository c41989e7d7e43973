#pragma once

#include "discretization.h"

#include <bmz/enriched/view.h>

namespace bmz
{
/// For the continuous elements, with or without bubbles.
class EnrichedDiscretization final : public Discretization
{
public:
  /// Its views take over the @p findings of each species on an earlier mesh.
  explicit EnrichedDiscretization(RunContext &context,
                                  std::vector<Monitor::Findings> findings = {});

  std::unique_ptr<Operator> make_operator(const Problem &problem,
                                          const SpeciesContext &species) override;
  std::unique_ptr<SolutionView> make_view(Operator &transport, const Trajectory &now,
                                          const SpeciesContext &species) override;
  bool suits(const Problem &problem) override;
  void save(NamedNumbers &numbers) const override;

private:
  RunContext &context;
  std::vector<Monitor::Findings> findings;
  std::optional<Domain> domain;
};
} // namespace bmz

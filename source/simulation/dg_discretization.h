#pragma once

#include "discretization.h"

#include <bmz/dg/case_domain.h>

namespace bmz
{
/// For the method dg, on a coarse mesh or on the uncut cells of a case.
class DgDiscretization final : public Discretization
{
public:
  /// A case takes its layers from the @p stored numbers, if there are any.
  DgDiscretization(RunContext &context, const NamedNumbers *stored);

  std::unique_ptr<Operator> make_operator(const Problem &problem,
                                          const SpeciesContext &species) override;
  std::unique_ptr<SolutionView> make_view(Operator &transport, const Trajectory &now,
                                          const SpeciesContext &species) override;
  bool suits(const Problem &problem) override;
  void save(NamedNumbers &numbers) const override;

private:
  RunContext &context;
  /// What the domain is made of, on a coarse mesh.
  std::optional<Domain> meshed;
  std::shared_ptr<DgDomain> domain;
  /// The same on a case, and else null.
  std::shared_ptr<DgCaseDomain> on_case;
};
} // namespace bmz

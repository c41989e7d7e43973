#pragma once

#include "context.h"

#include <bmz/transport/view.h>

namespace bmz
{
/// What is a species' own, besides its problem.
struct SpeciesContext
{
  std::size_t number;
  Settings settings;
  Notify notify;
};

/// A method's way from a model to its operators. It holds the space and the flow, which all of
/// those share. Everything is collective.
class Discretization
{
public:
  Discretization() = default;
  virtual ~Discretization() = default;
  Discretization(const Discretization &) = delete;
  Discretization &operator=(const Discretization &) = delete;

  virtual std::unique_ptr<Operator> make_operator(const Problem &problem,
                                                  const SpeciesContext &species) = 0;
  /// For an operator from make_operator(), which must outlive the view, as must the other
  /// arguments.
  virtual std::unique_ptr<SolutionView> make_view(Operator &transport, const Trajectory &now,
                                                  const SpeciesContext &species) = 0;
  /// Whether the space has the wall layers that it would get for another @p problem.
  virtual bool suits(const Problem &problem) = 0;
  /// What a checkpoint needs to make the same space again.
  virtual void save(NamedNumbers &numbers) const = 0;
};

/// The one for the @p context's method. It takes its layers from the @p stored numbers, if there
/// are any. The context must outlive the result.
std::unique_ptr<Discretization> discretize(RunContext &context, const NamedNumbers *stored);
} // namespace bmz

#pragma once

#include "discretization.h"

#include <bmz/transport/adaptive_steps.h>

namespace bmz
{
/// A run from its start or a change of its mesh on: the steps of one operator, their balance, and
/// what users see of them. All functions are collective.
struct MeshRun
{
  /// Sets the initial value, unless the run is under way and has an @p earlier schedule. The
  /// @p context must outlive it.
  MeshRun(RunContext &context, std::shared_ptr<Discretization> discretization,
          std::shared_ptr<Operator> kept = nullptr, const Schedule *earlier = nullptr);
  MeshRun(const MeshRun &) = delete;
  MeshRun &operator=(const MeshRun &) = delete;

  void take_step();
  std::uint64_t n_iterations();

  /// Those that the next step needs.
  std::vector<Vector *> functions();
  /// All of the state but the functions, which must be there when it is restored.
  void save(State &state) const;
  void restore(const State &state);

  const Settings &settings;
  Stopwatch &watch;
  std::shared_ptr<Discretization> discretization;
  std::shared_ptr<Operator> transport;
  Integrator integrator;
  Trajectory &now;
  Schedule schedule;
  std::optional<Balance> balance;
  std::unique_ptr<SolutionView> view;
  std::optional<AdaptiveSteps> adaptive;
};
} // namespace bmz

#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/error.h>
#include <bmz/outcome/state.h>
#include <bmz/stepping/time_step.h>

#include <functional>

namespace bmz
{
/// The solution, and as much of its past as a scheme needs.
struct Trajectory
{
  std::uint64_t step = 0;
  double time = 0;
  double last_length = 0;
  /// A steady solution has no predecessor.
  Vector u, previous;

  /// All but the two vectors, whose layout is the space's matter.
  void save(State &state) const;
  void restore(const State &state);
};

/// A stage with its vectors.
struct StageEquation
{
  const TimeStep &step;
  const Stage &stage;
  /// Where the step starts.
  const Trajectory &now;
  /// h, which is empty in a steady problem.
  const Vector &history;
  /// How many stages of the step have been solved, and their solutions.
  std::size_t number;
  const std::vector<Vector> &solutions;

  /// What Stage::history has its weight @p j for.
  const Vector &term(const std::size_t j) const
  {
    return j == 0 ? now.previous : j == 1 ? now.u : solutions[j - 2];
  }
  bool is_rate_stage() const { return number == step.stages.size(); }
  /// The stage's value that takes unknown @p i to @p target.
  double value_for(const int i, const double target) const
  {
    return history.empty() ? target : stage.value_for(target, now.u[i], now.previous[i]);
  }
};

/// Improves a guess for a stage's solution until it is one.
using StageSolver = std::function<void(const StageEquation &, Vector &)>;

/// The same for several fields at once.
using JointSolver =
    std::function<void(const std::vector<StageEquation> &, const std::vector<Vector *> &)>;

/// What a solver throws if a shorter step might succeed.
class NotConverged : public RunError
{
public:
  NotConverged(const std::string &message, const std::uint64_t n_iterations)
      : RunError(message), n_iterations(n_iterations)
  {
  }

  /// Those that were spent in vain.
  std::uint64_t n_iterations;
};

/// Decides for how long shorter steps are tried.
class Retries
{
public:
  /// Takes in a @p failure on a step of this @p length. Throws RunError once the steps have become
  /// too small a part of the first, or have cost too much.
  void count(const NotConverged &failure, double length);

private:
  double first_length = 0;
  std::uint64_t n_iterations = 0;
};

/// Takes time steps of M u′ + A u = F. It knows nothing of M, A and F, and does not communicate.
class Integrator
{
public:
  explicit Integrator(Vector initial_value);

  void advance(const TimeStep &step, const StageSolver &solve);

  /// Takes the step for several fields. If the solver throws in time stepping, all stay as they
  /// were.
  static void advance(const std::vector<Integrator *> &fields, const TimeStep &step,
                      const JointSolver &solve);

  Trajectory now;

private:
  /// Returns the equation of stage @p k, and points @p w to a guess at its solution.
  StageEquation begin_stage(const TimeStep &step, std::size_t k, Vector *&w);
  void finish(const TimeStep &step);

  Vector history;
  std::vector<Vector> solutions; ///< Of the stages.
};
} // namespace bmz

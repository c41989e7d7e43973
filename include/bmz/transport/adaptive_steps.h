#pragma once

#include <bmz/bounds/bounds.h>
#include <bmz/input/settings.h>
#include <bmz/stepping/schedule.h>
#include <bmz/stepping/step_control.h>

namespace bmz
{
/// Takes the steps of a run with Time/Tolerance. All functions are collective.
///
/// A step is taken in two halves, and once more in one piece. A third of the difference is the
/// error of the halves (Richardson). That holds for every formula, for coefficients that change and
/// for sinks that stop. The whole step has a system of its own, so that both keep their factors.
class AdaptiveSteps
{
public:
  /// The arguments must outlive the object. The @p integrator holds the initial value.
  AdaptiveSteps(const Settings &settings, const Schedule &schedule, ImplicitSystem &system,
                Integrator &integrator, Stopwatch &watch, Notify notify);

  /// Tries steps until one keeps the tolerance, and returns that one. The stages of each attempt go
  /// to @p solve.
  TimeStep advance(const StageSolver &solve);

  /// Those that the estimates have taken.
  std::uint64_t n_iterations() { return whole_system.linear_solver().n_iterations(); }

  void save(NamedNumbers &numbers) const { control.save(numbers); }
  void restore(const NamedNumbers &numbers);

  /// The estimate of the error that all steps have left, which a checkpoint must hold.
  Vector error;

private:
  /// Over the vertices of the user's mesh, or the root mean square if that is larger. The wall
  /// layers count only by their volume: after a jump they hold scales far below Time/Step.
  double largest(const Vector &v) const;
  double root_mean_square(const Vector &v) const;

  Vector whole_step(const TimeStep &step, Trajectory start, double bubble_time);
  bool accepts(const TimeStep &whole, const Trajectory &start, double bubble_time);
  void look_ahead(Trajectory start);
  void check_error();

  const Settings &settings;
  const Schedule &schedule;
  ImplicitSystem &system;
  Integrator &integrator;
  Notify notify;
  ImplicitSystem whole_system;
  std::optional<Bounds> whole_bounds;
  /// The own vertices of the user's mesh.
  std::vector<int> vertices;
  /// Each outer unknown's share of the domain, as far as that lies in own cells.
  Vector weights;
  StepControl control;
  bool warned = false;
};
} // namespace bmz

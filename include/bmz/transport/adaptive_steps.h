#pragma once

#include <bmz/input/settings.h>
#include <bmz/stepping/schedule.h>
#include <bmz/stepping/step_control.h>
#include <bmz/transport/operator.h>

namespace bmz
{
/// Takes the steps of a run with Time/Tolerance. All functions are collective.
///
/// A step is taken in two halves, and once more in one piece. A third of the difference is the
/// error of the halves (Richardson). That holds for every formula, for coefficients that change and
/// for sinks that stop. The whole step has an operator of its own, so that both keep their factors.
class AdaptiveSteps
{
public:
  /// The arguments must outlive the object. The @p integrator holds the initial value.
  AdaptiveSteps(const Settings &settings, const Schedule &schedule, Operator &transport,
                Integrator &integrator, Notify notify);

  /// Tries steps until one keeps the tolerance, and returns that one. The stages of each attempt go
  /// to @p solve.
  TimeStep advance(const StageSolver &solve);

  /// Those that the estimates have taken.
  std::uint64_t n_iterations() { return twin->n_iterations(); }

  void save(NamedNumbers &numbers) const { control.save(numbers); }
  void restore(const NamedNumbers &numbers);

  /// The estimate of the error that all steps have left, which a checkpoint must hold.
  Vector error;

private:
  /// Operator::largest(), or the root mean square if that is larger.
  double largest(const Vector &v) const;

  Vector whole_step(const TimeStep &step, Trajectory start, double basis_time);
  bool accepts(const TimeStep &whole, const Trajectory &start, double basis_time);
  void look_ahead(Trajectory start);
  void check_error();

  const Settings &settings;
  const Schedule &schedule;
  Operator &transport;
  Integrator &integrator;
  Notify notify;
  std::unique_ptr<Operator> twin;
  StepControl control;
  bool warned = false;
};
} // namespace bmz

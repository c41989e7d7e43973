#pragma once

#include <bmz/input/settings.h>
#include <bmz/reactions/mixture.h>
#include <bmz/stepping/schedule.h>
#include <bmz/stepping/step_control.h>

namespace bmz
{
/// Takes the steps of a run with Time/Tolerance. All functions are collective.
///
/// A step is taken in two halves, and once more in one piece. A third of the difference is the
/// error of the halves (Richardson). That holds for every formula, for coefficients that change and
/// for sinks that stop. The whole step has operators of its own, so that both keep their factors.
/// Each species has its own control, and the strictest decides.
class AdaptiveSteps
{
public:
  /// The arguments must outlive the object. The @p fields of the @p mixture hold the initial value.
  AdaptiveSteps(const Settings &settings, const Schedule &schedule, Mixture &mixture,
                std::vector<Integrator *> fields, Notify notify);

  /// Tries steps until one keeps the tolerance, and returns that one. The stages of each attempt go
  /// to @p solve.
  TimeStep advance(const JointSolver &solve);

  /// Those that the estimates have taken.
  std::uint64_t n_iterations() const { return twin->n_iterations(); }

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);

  /// For each field, the estimate of the error that all steps have left, which a checkpoint must
  /// hold.
  std::vector<Vector> errors;

private:
  /// Where a step starts.
  struct Start
  {
    std::vector<Trajectory> fields;
    std::vector<double> basis_times;
  };

  /// Operator::largest(), or the root mean square if that is larger.
  double largest(std::size_t species, const Vector &v) const;

  std::vector<Vector> whole_step(const TimeStep &step, Start start);
  bool accepts(const TimeStep &whole, const Start &start);
  void expect_products();
  void look_ahead(Start start);
  void check_error();

  const Settings &settings;
  const Schedule &schedule;
  Mixture &mixture;
  std::vector<Integrator *> fields;
  Notify notify;
  std::unique_ptr<Mixture> twin;
  std::vector<StepControl> controls;
  bool warned = false;
};
} // namespace bmz

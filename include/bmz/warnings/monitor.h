#pragma once

#include <bmz/base/notify.h>
#include <bmz/stepping/integrator.h>
#include <bmz/system/dirichlet.h>
#include <bmz/warnings/allowed_range.h>

#include <optional>

namespace bmz
{
/// Watches a run for what the log should warn of, and warns of each thing once. All functions are
/// collective.
class Monitor
{
public:
  /// Checks the problem before its first step. The arguments must outlive the object.
  Monitor(const Discretization &discretization, const Dirichlet &dirichlet, const Trajectory &now,
          const Settings &settings, Notify notify);

  /// Whether it has warned that the problem may have no stable solution.
  bool warned_of_instability() const { return not_coercive || open_inflow; }

  /// Checks the @p step just taken, in which the bounds may have acted. Throws RunError if the
  /// solution has outgrown its data.
  void check_step(const TimeStep &step, bool bounds_acted);
  /// Checks the present solution, from its range over the @p vertices and its @p integral.
  void check_solution(const Range &vertices, double integral);

private:
  void check_growth();
  void check_range(const Range &vertices);
  void check_mean(double integral);

  const Discretization &discretization;
  const Dirichlet &dirichlet;
  const Trajectory &now;
  const Settings &settings;
  Notify notify;
  bool bounds_active = false;
  bool not_coercive = false, open_inflow = false, jumps = false, out_of_range = false,
       mean_out_of_bounds = false;
  AllowedRange allowed;
  std::optional<double> volume;
  /// All vertex values so far. What is left of a cloud that has gone is measured against them.
  Range seen;
};
} // namespace bmz

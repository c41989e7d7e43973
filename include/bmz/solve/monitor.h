#pragma once

#include <bmz/solve/allowed_range.h>

#include <optional>

namespace bmz
{
/// Watches a run for what the log should warn of, and warns of each thing once. All functions are
/// collective.
class Monitor
{
public:
  /// Checks the problem before its first step.
  Monitor(const Stepper &stepper, const Settings &settings, Notify notify);

  /// Whether a warning has cast doubt on the problem's stability.
  bool has_doubts() const { return unstable || open_inflow; }

  /// Checks the data of the last step.
  void check_data();
  /// Checks the present solution, from its range over the @p vertices and its @p integral.
  void check_solution(const Range &vertices, double integral);

  /// These two go into checkpoints. The allowed range is known only if every step was looked at.
  AllowedRange allowed;
  double steps_checked = 0;

private:
  void check_range(const Range &vertices);
  void check_mean(double integral);

  const Stepper &stepper;
  const Settings &settings;
  Notify notify;
  bool unstable = false, open_inflow = false, mean_out_of_bounds = false;
  std::optional<double> volume;
  /// All vertex values so far. What is left of a cloud that has gone is measured against them.
  Range seen;
};
} // namespace bmz

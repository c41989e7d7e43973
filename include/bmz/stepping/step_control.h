#pragma once

#include <bmz/input/time_settings.h>
#include <bmz/outcome/state.h>

#include <algorithm>

namespace bmz
{
/// What an attempt at a step shows.
struct StepError
{
  /// The largest value of the error that the step has made, and of the solution at its end.
  double made = 0, size = 0;
  /// The fraction of the earlier steps' error that outlasts this one.
  double survival = 1;
  /// The largest value of that error.
  double earlier = 0;
};

/// Chooses the lengths of the steps of a scheme of second order, so that the error which they make
/// together stays near Time/Tolerance.
///
/// A step of length h makes an error c h³. If errors last for a time τ, such steps add up to c h²
/// τ, and that is what must keep the tolerance. Each new length costs a factorisation, so the
/// lengths are Time/Step times a power of two, and change only if they must or can.
class StepControl
{
public:
  /// @p size is the initial value's.
  StepControl(const TimeSettings &settings, double size);

  /// How long the next attempt may be.
  double longest() const;

  /// Judges an attempt that began at @p time. After one that fails, longest() is shorter than its
  /// @p length. Throws RunError if no step can keep the tolerance.
  bool accepts(double time, double length, const StepError &error);

  /// Makes longest() at most @p length. Throws RunError if that is too short for the @p time.
  void shorten(double time, double length);

  /// Takes in a @p size that the solution is going to reach.
  void expect(const double size) { peak_size = std::max(peak_size, size); }
  /// The largest solution so far.
  double peak() const { return peak_size; }

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers);

private:
  double first_length, tolerance;
  int doublings = 0;
  /// The steps to take before the next may be longer.
  int n_held = 0;
  /// The size that the last step's error was measured against.
  double scale, peak_size;
  /// The earlier steps' sums of h and of c h, each weighed by how much of its error is left.
  double lifetime = 0, error_constant = 0;
};
} // namespace bmz

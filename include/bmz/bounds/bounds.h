#pragma once

#include <bmz/bounds/limiter.h>
#include <bmz/bounds/sinks.h>
#include <bmz/outcome/outcome.h>

#include <optional>

namespace bmz
{
/// Given Method/Bounds. Sinks stop at them, which changes the equation. Any other excess is an
/// error of the method, and users are shown a limited copy of the solution with the same mass.
///
/// The steps go on from the solution itself. A limiter among them would have no energy estimate:
/// it rectifies the bubbles' wiggles, which then carry mass through empty cells.
///
/// All functions are collective.
class Bounds
{
public:
  /// The @p system must outlive the object.
  Bounds(ImplicitSystem &system, const Vector &initial_value, Notify notify);

  Range range() const;

  /// Solves a stage, and returns the source that makes up for the sinks that have stopped.
  double solve(const StageEquation &equation, Vector &w);
  /// Takes in the solution @p u at the end of a @p step.
  void finish_step(const TimeStep &step, const Vector &u);

  const Vector &limited_solution() const { return limited; }
  /// Adds the mass that the limited solution has gained to the balance of the solution itself.
  void report(Measures &measures) const;

  void save(NamedNumbers &numbers) const;
  void restore(const NamedNumbers &numbers, const Vector &u);

private:
  void limit(const Vector &u);

  ImplicitSystem &system;
  Notify notify;
  std::optional<std::vector<Sink>> sinks;
  /// Whether any sink had stopped in the last stage.
  bool sinks_stop = false;

  Limiter limiter;
  Vector limited;
  /// The mass for which the limiter has found no room, and its rate of change in the last step.
  double gain = 0, gain_rate = 0;
  /// The most mass so far, against which the gain is measured.
  double most_content = 0;
  bool steady = false, warned = false;
};
} // namespace bmz

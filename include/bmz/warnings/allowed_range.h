#pragma once

#include <bmz/base/range.h>
#include <bmz/stepping/time_step.h>
#include <bmz/system/dirichlet.h>

#include <optional>

namespace bmz
{
/// How far a solution may leave a range unremarked, as shares of the range's width and of the
/// values' size.
constexpr double tolerated_excess = 0.01, tolerated_round_off = 1e-6;

/// The range that the maximum principle allows the exact solution, from the data so far.
struct AllowedRange : Range
{
  /// How fast the last step's source moved the ends.
  Range speed{0, 0};
  /// Whether the source and the reaction have been taken in.
  bool knows_cells = false;

  /// Takes in the boundary data, the source and the reaction of the @p step that has led to @p u.
  /// Collective.
  void widen(const Discretization &discretization, const Dirichlet &dirichlet, const TimeStep &step,
             const Vector &u);

  /// The warning for a solution that spans @p actual at the time @p now, if it leaves the range
  /// clearly.
  std::optional<std::string> complaint(const Range &actual, const Discretization &discretization,
                                       const TimeSettings &time, double now) const;
};
} // namespace bmz

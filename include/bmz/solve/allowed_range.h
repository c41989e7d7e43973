#pragma once

#include <bmz/base/range.h>
#include <bmz/solve/stepper.h>

namespace bmz
{
/// The range that the maximum principle allows the exact solution, from the data so far.
struct AllowedRange : Range
{
  /// How fast the last step's source moved the ends.
  Range speed{0, 0};
  /// Whether the source and the reaction have been taken in.
  bool knows_cells = false;

  /// Takes in the boundary data, the source and the reaction of the last step. Collective.
  void widen(const Stepper &stepper);

  /// The warning for a solution that spans @p actual, if it leaves the range by over 1 %.
  std::optional<std::string> complaint(const Range &actual, const TimeSettings &time,
                                       const Stepper &stepper) const;
};
} // namespace bmz

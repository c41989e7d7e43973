#pragma once

#include <bmz/solve/stepper.h>

#include <algorithm>
#include <limits>

namespace bmz
{
/// Warns if c − ½ div a is clearly negative at @p time. Collective.
void check_coercivity(const Discretization &discretization, double time, MPI_Comm comm,
                      const Notify &notify);

/// Warns if a strong flow enters where no condition gives the value that it carries. Collective.
void check_inflow(const Discretization &discretization, double time, MPI_Comm comm,
                  const Notify &notify);

/// Throws InputError if nothing fixes the steady solution's constant. Collective.
void check_uniqueness(const Discretization &discretization, MPI_Comm comm);

/// An interval, empty at first.
struct Range
{
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(const double value)
  {
    low = std::min(low, value);
    high = std::max(high, value);
  }
};

/// The range that the maximum principle allows the exact solution, from the data so far.
struct AllowedRange : Range
{
  /// How fast the last step's source moved the ends.
  Range speed{0, 0};

  /// Takes in the boundary data, the source and the reaction of the last step. Collective.
  void widen(const Stepper &stepper);

  /// The warning for a solution that spans @p actual, if it leaves the range by over 1 %.
  std::optional<std::string> complaint(const Range &actual, const TimeSettings &time,
                                       const Stepper &stepper) const;
};
} // namespace bmz

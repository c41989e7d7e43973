#pragma once

#include <bmz/solve/stepper.h>

#include <limits>

namespace bmz
{
/// Warns if c − ½ div a is clearly negative at @p time. Collective.
void check_coercivity(const Discretization &discretization, double time, MPI_Comm comm,
                      const Notify &notify);

/// Throws InputError if nothing fixes the steady solution's constant. Collective.
void check_uniqueness(const Discretization &discretization, MPI_Comm comm);

/// The range that the maximum principle allows the exact solution, from the data so far.
struct AllowedRange
{
  double low = std::numeric_limits<double>::infinity();
  double high = -std::numeric_limits<double>::infinity();

  void include(double value);

  /// Takes in the boundary data, the source and the reaction of the last step. Collective.
  void widen(const Stepper &stepper);

  /// The warning for a solution between @p min and @p max, if it leaves the range by over 1 %.
  std::optional<std::string> complaint(double min, double max, const MethodSettings &method) const;
};
} // namespace bmz

#pragma once

#include <bmz/stepping/schedule.h>
#include <bmz/warnings/data_pull.h>

namespace bmz
{
/// How far a solution may leave a range unremarked, as shares of the range's width and of the
/// values' size.
constexpr double tolerated_excess = 0.01, tolerated_round_off = 1e-6;

/// What the maximum principle allows the exact solution. That range only widens with time, so the
/// data are searched only as far as it takes to explain the values that are asked about. A resumed
/// run can search them anew. All functions are collective.
class AllowedRange
{
public:
  /// The arguments must outlive the object. With a @p stride, only one cell in so many is searched,
  /// which can make the range too narrow but not too wide.
  AllowedRange(const Discretization &discretization, const TimeSettings &settings,
               unsigned stride = 1);

  /// Takes in @p values that the discrete problem was given.
  void include(const Range &values) { targets = hull(targets, values); }

  /// The warning for a solution that spans @p actual at @p time, if it leaves the range clearly.
  std::optional<std::string> complaint(const Range &actual, double time);

  /// The most that the data can have made of u by @p time, if @p actual lies so far outside that
  /// no overshoot explains it. Unlike the range, this is finite with a given flux or a negative
  /// reaction.
  std::optional<Range> outgrown(const Range &actual, double time);

private:
  /// Searches the data up to @p time, but stops as soon as they have @p explained the solution.
  bool search_until(double time, const std::function<bool()> &explained);
  void take_in_start();
  void take_in(const TimeStep &step);
  void take_in_boundary(const TimeStep &step, const std::vector<double> &times, double duration);
  void take_in_flow(const TimeStep &step, const std::vector<double> &times);
  /// A bound on |a| / m at the @p times.
  double top_speed(const std::vector<double> &times) const;

  Range proven() const;
  Range plausible() const;

  const Discretization &discretization;
  const TimeSettings &settings;
  unsigned stride;
  Schedule schedule;
  /// How far the search has come.
  Trajectory searched;
  std::optional<Term> source;
  std::vector<Term> boundary;

  /// Sources, fluxes and growth act fastest there.
  double least_capacity = 1;

  Range targets;
  /// How far the source can have moved u beyond them, and how fast it did so last.
  Range drift{0, 0}, speed{0, 0};
  /// An estimate of the same for the given fluxes and the point sources.
  Range flux_drift{0, 0};
  /// By how much negative rates can have multiplied u.
  double amplification = 1;
  /// The same for a flow that converges, or runs against a closed wall. That keeps the sign of u.
  double concentration = 1;
  /// For Galerkin's method, the most cells that the flow can have crossed.
  double crossings = 0;
};
} // namespace bmz

#pragma once

#include <bmz/stepping/schedule.h>
#include <bmz/warnings/data_bounds.h>
#include <bmz/warnings/flow_bounds.h>

namespace bmz
{
/// How far a solution may leave a range unremarked, as fractions of the range's width and of the
/// values' size.
constexpr double tolerated_excess = 0.01, tolerated_round_off = 1e-6;

/// What the maximum principle allows the exact solution at present. That range only widens with
/// time, so the data are searched only as far as it takes to explain the values that are asked
/// about. All functions are collective.
///
/// An open range has the width that it would have if it ended with the solution's `spread`.
class AllowedRange
{
public:
  /// The arguments must outlive the object. With a @p stride, only one cell in so many is searched,
  /// which can make the range too narrow but not too wide.
  AllowedRange(const DiscreteProblem &discrete, const TimeSettings &settings, const Trajectory &now,
               unsigned stride = 1);

  /// Takes in @p values that the discrete problem was given.
  void include(const Range &values) { targets = hull(targets, values); }

  /// Searches up to the present, and goes on from just there, since the data are going to change.
  void catch_up();

  /// Takes in a term that draws u toward 0, and may make it fall or rise without end.
  void open(bool falls, bool rises);

  Range whole();
  bool holds(const Range &values);
  /// Whether the @p values leave the range by more than a @p fraction of its width.
  bool is_left_by(const Range &values, double fraction, const Range &spread);
  /// What to tell users of @p values that have been found to leave it.
  std::string complaint(const Range &values) const;

  /// The width of what both the data and the bounds allow.
  double limited_width(const Range &spread);
  /// Whether the @p values leave the bounds by more than a @p fraction of that.
  bool is_limited_by(const Range &values, double fraction, const Range &spread);

  /// The most that the data can have made of u, if the @p spread lies so far outside that no
  /// overshoot explains it. Unlike the range, this is finite with a given flux or a negative
  /// reaction.
  std::optional<Range> outgrown(const Range &spread);

  /// The search goes on from where it was, on any mesh. If the numbers lack it, it starts anew.
  void save(NamedNumbers &numbers, const std::string &name) const;
  void restore(const NamedNumbers &numbers, const std::string &name);

private:
  /// Searches the data up to the present, but stops as soon as they have @p explained the solution.
  bool search_until(const std::function<bool()> &explained);
  void take_in_start();
  void take_in(const TimeStep &step);
  void take_in_boundary(const TimeStep &step, const std::vector<double> &times, double duration);
  void take_in_flow(const TimeStep &step, const std::vector<double> &times);

  Range proven() const;
  Range plausible() const;
  double width_within_bounds(const Range &spread) const;
  /// Ends an open @p range with the data's targets or the @p spread, whichever reach further.
  Range closed(const Range &range, const Range &spread) const;
  /// Calls @p visit with each number of the search's state.
  template <typename Self, typename Visit>
  static void visit_state(Self &self, const Visit &visit);

  const DiscreteProblem &discrete;
  const TimeSettings &settings;
  const Trajectory &now;
  unsigned stride;
  Schedule schedule;
  /// How far the search has come.
  bool has_start = false;
  Trajectory searched;
  /// These three are made when they are first needed.
  std::optional<Term> source;
  std::vector<Term> boundary;
  std::optional<FlowBounds> flow;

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

#pragma once

#include <bmz/base/time_event.h>
#include <bmz/input/time_settings.h>
#include <bmz/stepping/integrator.h>
#include <bmz/stepping/schemes.h>

#include <cmath>

namespace bmz
{
/// Says where each step ends, and which formula takes it. Steps end on the multiples of the step
/// size, unless they adapt, and on the stops and the end time.
class Schedule
{
public:
  /// What the choice of a formula needs to know of the problem.
  struct Traits
  {
    /// In time.
    bool matrix_changes = false, bubbles_change = false;
    /// The Dirichlet data differ from the initial value.
    bool jumps_at_start = false;
  };

  /// The stops are those of the @p settings, where the data may jump, and the @p events.
  Schedule(TimeSettings settings, const std::vector<TimeEvent> &events, Traits traits);

  /// Takes in the events and the traits of an @p other species.
  void join(const Schedule &other);

  TimeStep next_step(const Trajectory &now) const;

  /// A step that adapts, and the same in one piece, whose error is four times as large.
  struct Attempt
  {
    TimeStep halved, whole;
  };
  /// It is at most as long as @p longest, and passes no multiple of @p output_period, if that is
  /// above 0.
  Attempt next_attempt(const Trajectory &now, double longest, double output_period) const;

  /// A step over the rise of the data's first smooth peak, if they have one.
  std::optional<TimeStep> step_to_first_peak() const;

  /// Lets no step pass a @p time, without making a stop of it.
  void pause_at(const double time) { pause = time; }
  /// Takes in that the data or the solution have been changed at the present @p time.
  void add_jump(double time);

  bool has_stops() const { return !stops.empty(); }

  /// A run resumes only with the stops that it has passed. Throws InputError for others.
  void save(State &state) const;
  void restore(const State &state) const;

private:
  struct Stop
  {
    double time;
    /// The last time at which the data have their earlier values.
    double data_end;
    bool is_jump;
  };

  /// The first stop that is later than @p time by more than round-off.
  std::vector<Stop>::const_iterator first_after(double time) const;
  schemes::Span next_span(const Trajectory &now) const;
  /// Halves a @p length until a step from @p time misses no smooth peak.
  double seeing_peaks(double time, double length) const;
  schemes::Span span_within(const Trajectory &now, double longest, double output_period) const;
  /// TR-BDF2 in the form that suits the problem.
  schemes::Formula one_step_formula(bool damped) const;
  bool follows_jump(const Trajectory &now) const;
  std::vector<double> given_stops_before(double time) const;

  TimeSettings settings;
  std::vector<TimeEvent> events;
  Traits traits;
  std::vector<Stop> stops;
  double pause = HUGE_VAL;
  /// The events that have a width, by time.
  std::vector<TimeEvent> peaks;
};

/// A time in the first step, whose coefficients stand for the run's start.
double first_stage_time(const TimeSettings &settings);

/// Whether the fields are due, if they are every @p interval steps. Where the steps adapt, that is
/// at the times which steps of Time/Step would reach.
bool is_output_step(const TimeSettings &settings, unsigned interval, std::uint64_t step,
                    double time);

/// Whether @p time is the end time, up to round-off.
bool has_ended(const TimeSettings &settings, double time);
/// The same for another @p target.
bool has_reached(const TimeSettings &settings, double time, double target);
} // namespace bmz

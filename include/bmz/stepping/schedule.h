#pragma once

#include <bmz/input/time_settings.h>
#include <bmz/problem/time_event.h>
#include <bmz/stepping/integrator.h>
#include <bmz/stepping/schemes.h>

namespace bmz
{
/// Says where each step ends, and which formula takes it. Steps end on the multiples of the step
/// size, on the stops and on the end time.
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

  TimeStep next_step(const Trajectory &now) const;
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
  std::vector<double> given_stops_before(double time) const;

  TimeSettings settings;
  Traits traits;
  std::vector<Stop> stops;
};

/// A time in the first step, whose coefficients stand for the run's start.
double first_stage_time(const TimeSettings &settings);

/// Whether @p time is the end time, up to round-off.
bool has_ended(const TimeSettings &settings, double time);
} // namespace bmz

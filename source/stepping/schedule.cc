#include <bmz/error.h>
#include <bmz/input/text.h>
#include <bmz/stepping/schedule.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

namespace bmz
{
namespace
{
/// A multiple of the step size gives way to a stop or an end that is within this share of a step.
constexpr double slack = 1e-7;
/// Times that differ by less than this share of their size are the same.
constexpr double round_off = 1e-13;
/// BDF2 is stable while no step outgrows the last by more than this: 1 + √2.
constexpr double greatest_bdf2_ratio = 2.414;

bool is_later(const double a, const double b)
{
  return a - b > round_off * a;
}

/// The switch of `t <= 1` is the number after 1, but the step is to end on 1.
double tidy(const double time)
{
  const double rounded = to_number(fmt::format("{:.10g}", time)).value_or(time);
  return is_later(time, rounded) || is_later(rounded, time) ? time : rounded;
}
} // namespace

Schedule::Schedule(TimeSettings time_settings, const std::vector<TimeEvent> &events,
                   const Traits traits)
    : settings(std::move(time_settings)), traits(traits)
{
  std::vector<TimeEvent> all = events;
  for (const double time : settings.stops)
    if (time > 0 && !is_later(time, settings.end_time))
      all.push_back({time, true});
  std::sort(all.begin(), all.end(), [](auto a, auto b) { return a.time < b.time; });
  for (const auto [time, is_jump] : all)
  {
    if (stops.empty() || is_later(time, stops.back().time))
      stops.push_back({tidy(time), tidy(time), false});
    if (Stop &stop = stops.back(); is_jump && !std::exchange(stop.is_jump, true))
      stop.data_end = std::nextafter(time, 0.0);
  }
}

std::vector<Schedule::Stop>::const_iterator Schedule::first_after(const double time) const
{
  return std::partition_point(stops.begin(), stops.end(),
                              [time](const Stop &stop) { return !is_later(stop.time, time); });
}

schemes::Span Schedule::next_span(const Trajectory &now) const
{
  schemes::Span span;
  span.start = now.time;
  span.end = (std::floor(now.time / settings.step + slack) + 1) * settings.step;
  span.data_end = span.end = has_ended(settings, span.end) ? settings.end_time : span.end;
  if (const auto stop = first_after(now.time);
      stop != stops.end() && stop->time < span.end + slack * settings.step)
  {
    span.end = has_ended(settings, stop->time) ? settings.end_time : stop->time;
    span.data_end = stop->data_end;
  }

  // Equal steps share their matrix.
  span.length = span.end - span.start;
  if (std::abs(span.length - settings.step) < slack * settings.step)
    span.length = settings.step;
  else if (std::abs(span.length - now.last_length) <
           std::min(round_off * span.end, slack * span.length))
    span.length = now.last_length;
  return span;
}

TimeStep Schedule::next_step(const Trajectory &now) const
{
  if (settings.steady())
    return {0, 0, {Stage()}, {}};
  const schemes::Span span = next_span(now);
  if (settings.scheme == Scheme::backward_euler)
    return schemes::bdf2(span, 0);

  // A stop lies at this step's start, at the last one's, or further back.
  const bool first = now.step == 0;
  const auto later = first_after(now.time);
  const bool at_stop = later != stops.begin() && !is_later(now.time, std::prev(later)->time);
  const bool last_began_with_jump =
      (now.step == 1 && traits.jumps_at_start) ||
      std::any_of(first_after(now.time - now.last_length - slack * settings.step), later,
                  [](const Stop &stop) { return stop.is_jump; });
  const double ratio = first ? 0 : span.length / now.last_length;
  const auto damped_start =
      traits.matrix_changes ? schemes::damped_start_in_parts : schemes::damped_start;
  const auto tr_bdf2 = traits.matrix_changes ? schemes::tr_bdf2_in_halves : schemes::tr_bdf2;

  if (at_stop && std::prev(later)->is_jump)
    return damped_start(span);
  if (settings.scheme == Scheme::tr_bdf2)
    return first ? damped_start(span) : tr_bdf2(span);
  if (settings.scheme == Scheme::bdf2)
    return at_stop || ratio > greatest_bdf2_ratio ? tr_bdf2(span) : schemes::bdf2(span, ratio);
  if (first && traits.jumps_at_start)
    return damped_start(span);
  if (first || at_stop)
    return schemes::crank_nicolson_with_rates(span);
  return schemes::crank_nicolson(span, traits.bubbles_change && !last_began_with_jump ? ratio : 0);
}

std::vector<double> Schedule::given_stops_before(const double time) const
{
  std::vector<double> passed;
  std::copy_if(settings.stops.begin(), settings.stops.end(), std::back_inserter(passed),
               [time](const double stop) { return stop > 0 && is_later(time, stop); });
  return passed;
}

void Schedule::save(State &state) const
{
  state.numbers.set("scheme", {static_cast<double>(settings.scheme)});
  state.numbers.set("stops", given_stops_before(state.time));
}

void Schedule::restore(const State &state) const
{
  const auto stored = state.numbers.lists.find("stops");
  if (stored == state.numbers.lists.end() || stored->second != given_stops_before(state.time))
    throw InputError(fmt::format("cannot resume: the checkpoint belongs to another problem: it "
                                 "differs in the Time/Stops before t = {:.7g}.",
                                 state.time));
}

double first_stage_time(const TimeSettings &settings)
{
  return Schedule(settings, {}, {}).next_step({}).stages[0].time;
}

bool has_ended(const TimeSettings &settings, const double time)
{
  return time >= settings.end_time - slack * std::min(settings.step, settings.end_time);
}
} // namespace bmz

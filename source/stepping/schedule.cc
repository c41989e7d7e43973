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
/// A multiple of the step size gives way to a stop or an end that is within this fraction of a
/// step.
constexpr double slack = 1e-7;
/// Times that differ by less than this fraction of their size are the same.
constexpr double same_time = 1e-13;
/// BDF2 is stable while no step outgrows the last by more than this: 1 + √2.
constexpr double greatest_bdf2_ratio = 2.414;
/// Steps that adapt share out the way to a stop equally, once it takes no more of them than this.
constexpr double equal_steps = 8;
/// Within so many widths of a smooth peak, no step is longer than one.
constexpr double peak_reach = 3;

bool is_later(const double a, const double b)
{
  return a - b > same_time * a;
}

/// The switch of `t <= 1` is the number after 1, but the step is to end on 1.
double tidy(const double time)
{
  const double rounded = to_number(fmt::format("{:.10g}", time)).value_or(time);
  return is_later(time, rounded) || is_later(rounded, time) ? time : rounded;
}

/// Equal steps share their matrix.
double shared_length(const schemes::Span &span, const double length, const double last_length)
{
  return std::abs(length - last_length) < std::min(same_time * span.end, slack * length)
             ? last_length
             : length;
}
} // namespace

Schedule::Schedule(TimeSettings time_settings, const std::vector<TimeEvent> &events,
                   const Traits traits)
    : settings(std::move(time_settings)), events(events), traits(traits)
{
  // Stages with different matrices could make the solution grow.
  if (settings.scheme == Scheme::sdirk4 && traits.matrix_changes && !settings.steady())
    throw InputError(
        "Time/Scheme: 'sdirk4' needs the coefficients, the Robin conditions' α and the "
        "wells' flows to stay the same in time. Take 'tr-bdf2'.");
  std::vector<TimeEvent> all = events;
  for (const double time : settings.stops)
    if (time > 0 && !is_later(time, settings.end_time))
      all.push_back({time, true});
  std::sort(all.begin(), all.end(), [](auto a, auto b) { return a.time < b.time; });
  for (const auto [time, is_jump, width] : all)
  {
    if (width > 0)
    {
      peaks.push_back({time, is_jump, width});
      continue;
    }
    if (stops.empty() || is_later(time, stops.back().time))
      stops.push_back({tidy(time), tidy(time), false});
    if (Stop &stop = stops.back(); is_jump && !std::exchange(stop.is_jump, true))
      stop.data_end = std::nextafter(time, 0.0);
  }
}

void Schedule::join(const Schedule &other)
{
  std::vector<TimeEvent> all = events;
  all.insert(all.end(), other.events.begin(), other.events.end());
  *this = Schedule(settings, all,
                   {traits.matrix_changes || other.traits.matrix_changes,
                    traits.bubbles_change || other.traits.bubbles_change,
                    traits.jumps_at_start || other.traits.jumps_at_start});
}

std::vector<Schedule::Stop>::const_iterator Schedule::first_after(const double time) const
{
  return std::partition_point(stops.begin(), stops.end(),
                              [time](const Stop &stop) { return !is_later(stop.time, time); });
}

void Schedule::add_jump(const double time)
{
  stops.insert(first_after(time), {time, time, true});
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
  if (!has_reached(settings, pause, span.end))
    span.data_end = span.end = pause;

  const double length = span.end - span.start;
  span.length = std::abs(length - settings.step) < slack * settings.step
                    ? settings.step
                    : shared_length(span, length, now.last_length);
  return span;
}

double Schedule::seeing_peaks(const double time, double length) const
{
  for (const TimeEvent &peak : peaks)
    while (length > peak.width && time < peak.time + peak_reach * peak.width &&
           time + length > peak.time - peak_reach * peak.width)
      length /= 2;
  return length;
}

schemes::Span Schedule::span_within(const Trajectory &now, const double longest,
                                    const double output_period) const
{
  schemes::Span span = {now.time, settings.end_time, longest, settings.end_time};
  if (output_period > 0)
  {
    const double nearest = std::round(now.time / output_period);
    const double next =
        (is_later(nearest * output_period, now.time) ? nearest : nearest + 1) * output_period;
    span.data_end = span.end = is_later(span.end, next) ? next : span.end;
  }
  if (const auto stop = first_after(now.time);
      stop != stops.end() && !is_later(stop->time, span.end))
  {
    span.end = has_ended(settings, stop->time) ? settings.end_time : stop->time;
    span.data_end = stop->data_end;
  }
  if (!has_reached(settings, pause, span.end))
    span.data_end = span.end = pause;

  const double n_steps = std::max(std::ceil((span.end - span.start) / longest - slack), 1.0);
  if (n_steps <= equal_steps)
    span.length = shared_length(span, (span.end - span.start) / n_steps, now.last_length);
  if (n_steps > 1)
    span.data_end = span.end = span.start + span.length;
  return span;
}

schemes::Formula Schedule::one_step_formula(const bool damped) const
{
  if (damped)
    return traits.matrix_changes ? schemes::damped_start_in_parts : schemes::damped_start;
  return traits.matrix_changes ? schemes::tr_bdf2_in_halves : schemes::tr_bdf2;
}

bool Schedule::follows_jump(const Trajectory &now) const
{
  const auto later = first_after(now.time);
  return later != stops.begin() && std::prev(later)->is_jump &&
         !is_later(now.time, std::prev(later)->time);
}

Schedule::Attempt Schedule::next_attempt(const Trajectory &now, const double longest,
                                         const double output_period) const
{
  const schemes::Span span = span_within(now, seeing_peaks(now.time, longest), output_period);
  const schemes::Formula formula = one_step_formula(now.step == 0 || follows_jump(now));
  return {schemes::halved(span, formula), schemes::as_part(formula(span))};
}

std::optional<TimeStep> Schedule::step_to_first_peak() const
{
  if (peaks.empty())
    return std::nullopt;
  const double time = peaks.front().time;
  const double length = std::min(peaks.front().width, time);
  return one_step_formula(true)({time - length, time, length, time});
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
  const auto damped_start = one_step_formula(true), tr_bdf2 = one_step_formula(false);

  if (follows_jump(now))
    return damped_start(span);
  if (settings.scheme == Scheme::tr_bdf2)
    return first ? damped_start(span) : tr_bdf2(span);
  if (settings.scheme == Scheme::bdf2)
    return at_stop || ratio > greatest_bdf2_ratio ? tr_bdf2(span) : schemes::bdf2(span, ratio);
  if (first && traits.jumps_at_start)
    return damped_start(span);
  if (settings.scheme == Scheme::sdirk4)
    return schemes::sdirk4(span);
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

bool is_output_step(const TimeSettings &settings, const unsigned interval, const std::uint64_t step,
                    const double time)
{
  if (interval == 0 || !settings.adapts())
    return interval > 0 && step % interval == 0;
  const double period = interval * settings.step;
  const double nearest = std::round(time / period) * period;
  return !is_later(time, nearest) && !is_later(nearest, time);
}

bool has_ended(const TimeSettings &settings, const double time)
{
  return has_reached(settings, time, settings.end_time);
}

bool has_reached(const TimeSettings &settings, const double time, const double target)
{
  return time >= target - slack * std::min(settings.step, target);
}
} // namespace bmz

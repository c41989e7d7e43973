#include "sections.h"

#include <bmz/base/limits.h>
#include <bmz/input/lists.h>
#include <bmz/input/names.h>
#include <bmz/input/values.h>

#include <fmt/format.h>

#include <algorithm>

namespace bmz
{
namespace
{
constexpr double usual_step = 0.01;

void read_end_time(const Input &in, Settings &settings)
{
  const std::vector<double> &stored = in.parameters.mesh_facts.flow_times;
  const bool has_series = settings.flow.model == FlowModel::stored && stored.size() > 1;
  settings.time.end_time = !in.is_auto() ? in.number() : has_series ? stored.back() : 0;
  if (settings.time.end_time < 0)
    refuse(in.entry, fmt::format("{} is negative.", settings.time.end_time));
}

/// A run may be resumed to a later end, but the levels of a study must all end at one time.
void trace_end_time(const Settings &settings, Trace &trace)
{
  if (settings.mesh.levels > 1)
    trace.add(settings.time.end_time);
}

void read_step(const Input &in, Settings &settings)
{
  TimeSettings &time = settings.time;
  time.step_follows_flow =
      in.is_auto() && settings.flow.model == FlowModel::stored && !time.steady();
  // That step's place is held until the model has found it.
  time.step = time.step_follows_flow ? time.end_time : in.is_auto() ? usual_step : in.number();
  if (time.step < 0 || (time.step == 0 && !time.steady()))
    refuse(in.entry, fmt::format("the step must be positive, not {}.", time.step));
  if (time.end_time > time.step * limits::steps && in.other("Time/Tolerance").number() == 0)
    refuse(in.entry, fmt::format("the End time is {:.3g} steps away, more than the limit of {}.",
                                 time.end_time / time.step, limits::steps));
}

void read_scheme(const Input &in, Settings &settings)
{
  std::vector<std::pair<std::string, Scheme>> choices = {{"auto", Scheme::tr_bdf2}};
  for (std::size_t k = 0; k < scheme_names.size(); ++k)
    choices.emplace_back(scheme_names[k], static_cast<Scheme>(k));
  settings.time.scheme = read_choice(in.entry, choices);
}

void read_tolerance(const Input &in, Settings &settings)
{
  // The linear solver's error would hide a smaller one.
  constexpr double least = 1e-8;
  TimeSettings &time = settings.time;
  time.tolerance = in.number();
  if (time.tolerance != 0 && (time.tolerance < least || time.tolerance >= 1))
    refuse(in.entry, fmt::format("expected 0, or a share of the solution's size from {} to below "
                                 "1, but found {}.",
                                 least, time.tolerance));
  if (time.adapts() && time.scheme != Scheme::tr_bdf2)
    refuse(in.entry, fmt::format("the Scheme '{}' has no estimate of its error. Take 'tr-bdf2', or "
                                 "a Tolerance of 0.",
                                 scheme_names[static_cast<std::size_t>(time.scheme)]));
}

void read_stops(const Input &in, Settings &settings)
{
  std::vector<double> &stops = settings.time.stops;
  for (const Entry &entry : split_list(in.entry, ",;"))
    if (stops.emplace_back(evaluate_constant(entry, in.constants)) < 0)
      refuse(entry, fmt::format("the time {} is negative.", stops.back()));
  std::sort(stops.begin(), stops.end());
  stops.erase(std::unique(stops.begin(), stops.end()), stops.end());
}
} // namespace

std::vector<Declaration> time_parameters()
{
  return {{"End time", "auto",
           "The time at which the run ends. `0` is the steady problem. `auto` is the last time of "
           "a series of stored flows, and else `0`.",
           read_end_time, trace_end_time,
           [](const Settings &s, const std::string &written)
           { return same_name(written, "auto") ? fmt::to_string(s.time.end_time) : written; }},

          {"Step", "auto",
           "The time step. With a Tolerance, the first that is tried. `auto` is 0.01, but in a "
           "stored flow the time in which the water passes about two cells, for 50 to 2000 steps.",
           read_step,
           [](const Settings &s, Trace &trace)
           { trace.add(s.time.step_follows_flow ? 0 : s.time.step); },
           [](const Settings &s, const std::string &written)
           {
             return same_name(written, "auto") && s.flow.model != FlowModel::stored
                        ? fmt::to_string(usual_step)
                        : written;
           }},

          {"Scheme", "auto",
           "`tr-bdf2`, `sdirk4`, `crank-nicolson`, `backward-euler` or `bdf2`. `sdirk4` has fourth "
           "order, and needs coefficients that do not change in time. `auto` is `tr-bdf2`, or the "
           "scheme of the checkpoint that is resumed.",
           read_scheme, [](const Settings &s, Trace &trace) { trace.add(s.time.scheme); },
           [](const Settings &s, const std::string &)
           { return scheme_names[static_cast<std::size_t>(s.time.scheme)]; }},

          {"Tolerance", "0",
           "Above `0`, the steps adapt so that the error in time is about this share of the "
           "solution's size. It needs the scheme `tr-bdf2`.",
           read_tolerance,
           [](const Settings &s, Trace &trace) { trace.add_unless(s.time.tolerance, 0.0); }},

          // A resumed run may have further stops. The Schedule compares those that it has passed.
          {"Stops", "",
           "Times on which a step must end, such as `0.5, 2*pi`. The data may jump there.",
           read_stops, no_trace},

          {"Checkpoint interval", "0",
           "The steps between checkpoints. `0` writes none at regular intervals.",
           [](const Input &in, Settings &s)
           { s.time.checkpoint_interval = in.whole_number(0, limits::steps); },
           no_trace}};
}
} // namespace bmz

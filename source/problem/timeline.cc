#include "timeline.h"

#include "expression_in_time.h"

#include <bmz/base/range.h>
#include <bmz/input/lists.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
using Id = ExpressionGraph::Id;
using Doubt = ExpressionInTime::Doubt;

/// Equally spaced times after 0 and up to the end, two to a step within reason.
std::vector<double> sample_times(const TimeSettings &time)
{
  constexpr double fewest = 1024, most = 16384;
  // The switch of t > 0 belongs to the start, and is no event.
  constexpr double start_fraction = 1e-12;
  const auto n = static_cast<int>(std::clamp(2 * time.end_time / time.step, fewest, most));
  std::vector<double> times{start_fraction * std::min(time.step, time.end_time)};
  for (int i = 1; i <= n; ++i)
    times.push_back(time.end_time * (static_cast<double>(i) / n));
  return times;
}

void check_covers(const Entry &expression, const Variable &column, const TimeSeries &series,
                  const Range &needed)
{
  if (needed.low > needed.high || (series.covers(needed.low) && series.covers(needed.high)))
    return;
  const bool ends_early = needed.high > series.last_time + series.slack;
  refuse(expression,
         fmt::format("'{0}' is needed {1} t = {2:.9g}, but in {3} t runs only from {4:.9g} to "
                     "{5:.9g}. Add rows, or say what holds {6}, as in 't {7} {8:.9g} ? {0} : 0'.",
                     column.name, ends_early ? "up to" : "from",
                     ends_early ? needed.high : needed.low, column.field.place, series.first_time,
                     series.last_time, ends_early ? "afterwards" : "before",
                     ends_early ? "<" : ">=", ends_early ? series.last_time : series.first_time));
}
} // namespace

void Timeline::add_column(const TableVariable &column)
{
  if (column.series)
    columns[{column.field.place, column.name}] = *column.series;
}

Scope Timeline::watch(Scope scope, Role role)
{
  scope.observer = [this, role, earlier = scope.observer](const Entry &expression,
                                                          const ExpressionGraph &graph, Id root,
                                                          const Scope &names)
  {
    if (earlier)
      earlier(expression, graph, root, names);
    if (graph[root].varies_in_time)
      follow(role, expression, graph, root, names);
  };
  return scope;
}

std::vector<TimeEvent> Timeline::events() const
{
  std::vector<TimeEvent> events = peaks;
  for (const auto &[when, is_jump] : is_jump_at)
    events.push_back({when, is_jump});
  return events;
}

void Timeline::follow(Role role, const Entry &expression, const ExpressionGraph &graph, Id root,
                      const Scope &scope)
{
  std::vector<const TimeSeries *> series;
  for (const Variable &variable : scope.variables)
  {
    const auto column = columns.find({variable.field.place, variable.name});
    series.push_back(column == columns.end() ? nullptr : &column->second);
  }
  ExpressionInTime in_time(graph, root, scope, series);
  const std::vector<Id> used = in_time.columns();
  if (role != Role::data && used.empty())
    return;

  const bool lasts = role != Role::initial_value && !time.steady();
  std::vector<double> times = lasts ? sample_times(time) : std::vector<double>{};
  const auto jumps = lasts ? in_time.find_jumps(times) : std::vector<ExpressionInTime::Jump>{};

  // A column is first and last needed at an end of the run, or where a condition switches.
  times.push_back(0);
  for (const auto &jump : jumps)
    times.insert(times.end(), {just_before(jump.time), jump.time});
  std::vector<Range> needs(used.size());
  for (std::size_t k = 0; k < times.size() && !used.empty(); ++k)
  {
    const std::vector<bool> needed = in_time.needed_at(times[k], Doubt::fails);
    for (std::size_t i = 0; i < used.size(); ++i)
      if (needed[used[i]])
        needs[i].include(times[k]);
  }
  for (std::size_t i = 0; i < used.size(); ++i)
  {
    const std::size_t variable = graph[used[i]].index;
    check_covers(expression, scope.variables[variable], *series[variable], needs[i]);
  }

  if (role != Role::data)
    return;
  const auto add = [&](const TimeEvent &event, Id node)
  {
    if (event.time > 0 && event.time <= time.end_time &&
        (in_time.needed_at(event.time, Doubt::holds)[node] ||
         in_time.needed_at(just_before(event.time), Doubt::holds)[node]))
      is_jump_at[event.time] |= event.is_jump;
  };
  for (const auto &jump : jumps)
    add({jump.time, true}, jump.node);
  for (const Id node : used)
    for (const TimeEvent &event : series[graph[node].index]->events)
      add(event, node);
  // Steps that adapt grow without limit while nothing happens.
  if (time.adapts())
    for (const TimeEvent &peak : in_time.find_peaks(sample_times(time)))
      peaks.push_back(peak);
}
} // namespace bmz

#include "expression_in_time.h"

#include "peaks.h"

#include <bmz/error.h>

#include <algorithm>
#include <array>
#include <set>

namespace bmz
{
namespace
{
using Id = ExpressionGraph::Id;
using Kind = ExpressionGraph::Kind;

/// These keep the search for jumps to a second or two.
constexpr std::size_t most_switches = 100'000;
constexpr std::size_t most_evaluations = 200'000'000;

/// An operation that is smooth but for the places where its branch changes.
struct Piecewise
{
  std::string_view name;
  bool jumps; ///< Otherwise it has a kink there.
  double (*branch)(double a, double b, double value);
};

const Piecewise *find_piecewise(const ExpressionGraph::Node &node)
{
  const auto own_value = [](double, double, double value) { return value; };
  const auto order = [](double a, double b, double) { return a < b ? 1.0 : 0.0; };
  static const std::vector<Piecewise> table{
      {"<", true, own_value},
      {"<=", true, own_value},
      {">", true, own_value},
      {">=", true, own_value},
      {"sign", true, own_value},
      {"floor", true, own_value},
      {"ceil", true, own_value},
      {"round", true, own_value},
      {"int", true, own_value},
      {"rint", true, own_value},
      {"mod", true, [](double a, double b, double rest) { return std::round((a - rest) / b); }},
      {"fmod", true, [](double a, double b, double rest) { return std::round((a - rest) / b); }},
      {"abs", false, [](double a, double, double) { return a < 0 ? 1.0 : 0.0; }},
      {"min", false, order},
      {"max", false, order}};
  if (node.kind == Kind::operation)
    for (const Piecewise &piecewise : table)
      if (piecewise.name == node.operation->name)
        return &piecewise;
  return nullptr;
}

/// Whether a value is nonzero somewhere in space, and whether it is zero somewhere.
struct Truth
{
  bool holds = false, fails = false;
};
} // namespace

ExpressionInTime::ExpressionInTime(const ExpressionGraph &graph, Id root, const Scope &scope,
                                   const std::vector<const TimeSeries *> &series)
    : graph(graph), scope(scope), series(series), nodes(nodes_of(root)), in_space(root + 1),
      in_time(root + 1), values(root + 1)
{
  for (const Id id : nodes)
    if (const ExpressionGraph::Node &node = graph[id]; node.kind == Kind::variable)
    {
      const Field &field = scope.variables[node.index].field;
      in_space[id] = field.varies_in_space || series[node.index] == nullptr;
      in_time[id] = field.varies_in_time;
    }
    else
    {
      in_space[id] = node.kind == Kind::coordinate;
      in_time[id] = node.kind == Kind::time;
      for (const Id operand : node.operands)
      {
        in_space[id] = in_space[id] || in_space[operand];
        in_time[id] = in_time[id] || in_time[operand];
      }
    }
}

std::vector<Id> ExpressionInTime::columns() const
{
  std::vector<Id> ids;
  for (const Id id : nodes)
    if (graph[id].kind == Kind::variable && series[graph[id].index] != nullptr)
      ids.push_back(id);
  return ids;
}

std::vector<ExpressionInTime::Jump> ExpressionInTime::find_jumps(const std::vector<double> &samples)
{
  std::vector<Jump> jumps;
  // Where each node jumps, kinks or turns. A node's argument is monotone between those below it, if
  // it is piecewise linear.
  std::vector<std::vector<double>> breaks(values.size());
  for (const Id id : columns())
    for (const TimeEvent &event : series[graph[id].index]->events)
      if (event.time > samples.front() && event.time <= samples.back())
        breaks[id].push_back(event.time);

  for (const Id id : nodes)
  {
    const Piecewise *const piecewise = find_piecewise(graph[id]);
    if (piecewise == nullptr || in_space[id] || n_evaluated > most_evaluations)
      continue;
    const std::vector<Id> ids = nodes_of(id);
    std::vector<double> times = samples;
    for (const Id below : ids)
      for (const double time : breaks[below])
        times.insert(times.end(), {just_before(time), time});
    breaks[id] = find_switches(id, ids, std::move(times));
    if (piecewise->jumps)
      for (const double time : breaks[id])
        jumps.push_back({time, id});
  }
  return jumps;
}

std::vector<double> ExpressionInTime::find_switches(Id id, const std::vector<Id> &ids,
                                                    std::vector<double> times)
{
  const std::vector<Id> &operands = graph[id].operands;
  const auto branch_at = [&, branch = find_piecewise(graph[id])->branch](double time)
  {
    evaluate(ids, time);
    const double number = branch(values[operands.front()], values[operands.back()], values[id]);
    return std::isnan(number) ? HUGE_VAL : number;
  };

  std::sort(times.begin(), times.end());
  std::vector<double> switches;
  double low = times.front(), present = branch_at(low);
  for (const double time : times)
  {
    for (const double last = branch_at(time); present != last; present = branch_at(low))
    {
      double high = time;
      while (low < just_before(high))
      {
        const double middle = low + (high - low) / 2;
        (branch_at(middle) == present ? low : high) = middle;
      }
      switches.push_back(low = high);
      if (switches.size() > most_switches || n_evaluated > most_evaluations)
        return {};
    }
    low = time;
  }
  return switches;
}

std::vector<Id> ExpressionInTime::signals() const
{
  std::set<Id> tops = {nodes.back()};
  for (const Id id : nodes)
    if (in_space[id])
      tops.insert(graph[id].operands.begin(), graph[id].operands.end());
  std::vector<Id> ids;
  std::copy_if(tops.begin(), tops.end(), std::back_inserter(ids),
               [this](const Id id)
               { return in_time[id] && !in_space[id] && graph[id].kind == Kind::operation; });
  return ids;
}

std::vector<TimeEvent> ExpressionInTime::find_peaks(const std::vector<double> &samples)
{
  const auto curve_of = [this](const Id id) -> Curve
  {
    return [this, id, ids = nodes_of(id)](const double time)
    {
      evaluate(ids, time);
      return values[id];
    };
  };
  std::vector<TimeEvent> peaks;
  for (const Id signal : signals())
    for (const Id id : nodes_of(signal))
      if (in_time[id] && graph[id].kind == Kind::operation && n_evaluated < most_evaluations)
        for (const double time : find_turns(curve_of(id), samples))
          if (const auto width = peak_width(curve_of(signal), time, samples.back()))
            peaks.push_back({time, false, *width});
  return peaks;
}

std::vector<bool> ExpressionInTime::needed_at(double time, Doubt doubt)
{
  evaluate(nodes, time);
  std::vector<Truth> truths(values.size());
  for (const Id id : nodes)
  {
    const std::vector<Id> &operands = graph[id].operands;
    const bool tests_zero = operands.size() == 2 && graph.constant_value(operands[1]) == 0.0;
    if (!in_space[id])
      truths[id] = {std::abs(values[id]) > 0, values[id] == 0};
    else if (!in_time[id])
      truths[id] = {true, true};
    else if (is_operation(id, "if"))
    {
      const Truth test = truths[operands[0]], yes = truths[operands[1]], no = truths[operands[2]];
      truths[id] = {(test.holds && yes.holds) || (test.fails && no.holds),
                    (test.holds && yes.fails) || (test.fails && no.fails)};
    }
    else if (tests_zero && is_operation(id, "!="))
      truths[id] = truths[operands[0]];
    else if (tests_zero && is_operation(id, "=="))
      truths[id] = {truths[operands[0]].fails, truths[operands[0]].holds};
    else
      truths[id] = {doubt == Doubt::holds, doubt == Doubt::holds};
  }

  std::vector<bool> needed(values.size());
  needed.back() = true;
  for (auto id = nodes.rbegin(); id != nodes.rend(); ++id)
  {
    if (!needed[*id] || graph[*id].kind != Kind::operation)
      continue;
    const std::vector<Id> &operands = graph[*id].operands;
    const Truth test = is_operation(*id, "if") ? truths[operands[0]] : Truth{true, true};
    const std::array<bool, 3> is_taken{true, test.holds, test.fails};
    for (std::size_t i = 0; i < operands.size(); ++i)
      needed[operands[i]] = needed[operands[i]] || is_taken[i];
  }
  return needed;
}

std::vector<Id> ExpressionInTime::nodes_of(Id top) const
{
  std::vector<bool> is_used(top + 1);
  is_used[top] = true;
  std::vector<Id> ids;
  for (Id id = top + 1; id-- > 0;)
    if (is_used[id])
    {
      ids.push_back(id);
      if (graph[id].kind == Kind::operation)
        for (const Id operand : graph[id].operands)
          is_used[operand] = true;
    }
  std::reverse(ids.begin(), ids.end());
  return ids;
}

bool ExpressionInTime::is_operation(Id id, std::string_view name) const
{
  return graph[id].kind == Kind::operation && graph[id].operation->name == name;
}

/// NaN where the table has no value. Whether that matters depends on the conditions around it.
double ExpressionInTime::column_value(std::size_t variable, double time) const
{
  const Point anywhere{};
  double value = NAN;
  try
  {
    if (series[variable]->covers(time))
      scope.variables[variable].field.evaluate({1, &anywhere, nullptr, time}, &value);
  }
  catch (const InputError &)
  {
    return NAN;
  }
  return value;
}

void ExpressionInTime::evaluate(const std::vector<Id> &ids, double time)
{
  n_evaluated += ids.size();
  for (const Id id : ids)
  {
    const ExpressionGraph::Node &node = graph[id];
    if (in_space[id])
      continue;
    if (node.kind == Kind::variable)
      values[id] = column_value(node.index, time);
    else if (node.kind == Kind::operation)
    {
      Operation::Arguments arguments{};
      for (std::size_t i = 0; i < node.operands.size(); ++i)
        arguments[i] = &values[node.operands[i]];
      node.operation->apply(1, arguments, &values[id]);
    }
    else
      values[id] = node.kind == Kind::time ? time : node.value;
  }
}
} // namespace bmz

#pragma once

#include <bmz/input/expression_graph.h>
#include <bmz/input/time_settings.h>
#include <bmz/tables/table.h>

#include <map>
#include <string>
#include <utility>
#include <vector>

namespace bmz
{
/// Follows a problem's expressions through the time of the run, as they are compiled. It refuses a
/// table that does not last while it is needed, and collects the events.
class Timeline
{
public:
  /// What an expression is for.
  enum class Role
  {
    data, ///< A coefficient, the source, or a boundary's data.
    initial_value,
    exact_solution
  };

  explicit Timeline(const TimeSettings &time) : time(time) {}

  void add_column(const TableVariable &column);

  /// @p scope, such that each expression that is compiled in it is followed in this @p role.
  /// It must not outlive the timeline.
  Scope watch(Scope scope, Role role);

  /// As Problem::events.
  std::vector<TimeEvent> events() const;

private:
  void follow(Role role, const Entry &expression, const ExpressionGraph &graph,
              ExpressionGraph::Id root, const Scope &scope);

  TimeSettings time;
  /// By the table's path and the column's name.
  std::map<std::pair<std::string, std::string>, TimeSeries> columns;
  std::map<double, bool> is_jump_at;
  std::vector<TimeEvent> peaks;
};
} // namespace bmz

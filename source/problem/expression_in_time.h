#pragma once

#include <bmz/input/expression_graph.h>
#include <bmz/tables/table.h>

#include <cmath>
#include <vector>

namespace bmz
{
/// What can be said of an expression from the time alone, without a point in space.
class ExpressionInTime
{
public:
  using Id = ExpressionGraph::Id;

  /// @p series has an entry for each variable of the @p scope, which is null unless that is a
  /// table's column with a time. Keeps references to all that it is given.
  ExpressionInTime(const ExpressionGraph &graph, Id root, const Scope &scope,
                   const std::vector<const TimeSeries *> &series);

  /// The nodes of the columns that have a time.
  std::vector<Id> columns() const;

  struct Jump
  {
    double time; ///< The first number with the later value.
    Id node;
  };

  /// Where the comparisons and roundings that depend on t alone jump. They are found between the
  /// rising @p samples by bisection, which misses none if their arguments are piecewise linear.
  /// Those that are too many or too costly to find are left out.
  std::vector<Jump> find_jumps(const std::vector<double> &samples);

  /// The smooth peaks and troughs of the largest parts that depend on t alone. One that is narrower
  /// than the gaps of the @p samples is found if something in it turns there, as (t − 5)² does.
  std::vector<TimeEvent> find_peaks(const std::vector<double> &samples);

  /// What to take a condition for that ties space to time, such as x < t.
  enum class Doubt
  {
    holds,
    fails
  };

  /// For each node, whether its value reaches the result at @p time, past all conditions. A
  /// condition on space alone is taken to hold somewhere, and to fail somewhere else.
  std::vector<bool> needed_at(double time, Doubt doubt);

private:
  /// @p top and all that it is computed from, operands first.
  std::vector<Id> nodes_of(Id top) const;
  bool is_operation(Id id, std::string_view name) const;
  double column_value(std::size_t variable, double time) const;
  /// The largest operations that vary in time and not in space.
  std::vector<Id> signals() const;
  void evaluate(const std::vector<Id> &ids, double time);
  std::vector<double> find_switches(Id id, const std::vector<Id> &ids, std::vector<double> times);

  const ExpressionGraph &graph;
  const Scope &scope;
  const std::vector<const TimeSeries *> &series;
  std::vector<Id> nodes;
  /// The graph's own flags also count where a variable is needed.
  std::vector<bool> in_space, in_time;
  std::vector<double> values; ///< Of the nodes that do not vary in space.
  std::size_t n_evaluated = 0;
};

/// The last number before @p time.
inline double just_before(double time)
{
  return std::nextafter(time, -HUGE_VAL);
}
} // namespace bmz

#include <bmz/error.h>
#include <bmz/input/interval_operations.h>
#include <bmz/input/interval_program.h>

#include <boost/container/small_vector.hpp>

#include <algorithm>
#include <memory>

namespace bmz
{
namespace
{
using Kind = ExpressionGraph::Kind;

/// The nodes that an expression needs, in their order.
class IntervalProgram
{
public:
  IntervalProgram(const ExpressionGraph &graph, const ExpressionGraph::Id root, const Scope &scope)
  {
    std::vector<bool> used(root + 1);
    used[root] = true;
    for (auto id = root + 1; id-- > 0;)
      for (const auto operand : graph[id].operands)
        used[operand] = used[operand] || used[id];

    std::vector<std::size_t> step_of(root + 1);
    for (ExpressionGraph::Id id = 0; id <= root; ++id)
    {
      if (!used[id])
        continue;
      const ExpressionGraph::Node &node = graph[id];
      step_of[id] = steps.size();
      Step &step = steps.emplace_back(Step{node.kind, node.value, node.index});
      for (std::size_t i = 0; i < node.operands.size(); ++i)
        step.operands[i] = step_of[node.operands[i]];
      if (node.kind == Kind::operation)
        step.operation = on_intervals(*node.operation);
      if (node.kind == Kind::variable)
      {
        step.index = variables.size();
        variables.push_back(scope.variables[node.index].field);
      }
    }
  }

  bool is_formula() const
  {
    return std::none_of(variables.begin(), variables.end(), std::mem_fn(&Field::varies_in_space));
  }

  Enclosure operator()(const Samples &corners) const
  {
    constexpr std::size_t usual_length = 64;
    boost::container::small_vector<Enclosure, usual_length> values;
    values.reserve(steps.size());
    for (const Step &step : steps)
      values.push_back(execute(step, corners, values.data()));
    return values.back();
  }

private:
  struct Step
  {
    Kind kind;
    double value;
    std::size_t index;
    std::array<std::size_t, 3> operands{};
    IntervalOperation operation{};
  };

  Enclosure execute(const Step &step, const Samples &corners, const Enclosure *values) const
  {
    if (step.kind == Kind::operation)
      return step.operation(
          {values + step.operands[0], values + step.operands[1], values + step.operands[2]});
    if (step.kind == Kind::variable)
      return variable(variables[step.index], values[step.operands[0]], corners);
    if (step.kind == Kind::coordinate)
    {
      const auto less = [&](const Point &a, const Point &b)
      { return a[step.index] < b[step.index]; };
      const auto [first, last] =
          std::minmax_element(corners.points, corners.points + corners.size, less);
      return {(*first)[step.index], (*last)[step.index]};
    }
    const double value = step.kind == Kind::time ? corners.time : step.value;
    return {value, value};
  }

  /// A variable may be undefined in the part of the region where it is not @p needed. Where it is
  /// needed, the quadrature's samples report that.
  static Enclosure variable(const Field &field, const Enclosure &needed, const Samples &corners)
  {
    if (needed.low == 0 && needed.high == 0)
      return {};
    try
    {
      return enclose(field, corners);
    }
    catch (const InputError &)
    {
      return unknown_enclosure();
    }
  }

  std::vector<Step> steps;
  std::vector<Field> variables;
};
} // namespace

void add_enclosure(Field &field, const ExpressionGraph &graph, const ExpressionGraph::Id root,
                   const Scope &scope)
{
  const auto program = std::make_shared<const IntervalProgram>(graph, root, scope);
  field.enclose = [program](const Samples &corners) { return (*program)(corners); };
  field.is_formula = program->is_formula();
}
} // namespace bmz

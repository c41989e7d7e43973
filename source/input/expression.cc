#include <bmz/base/failure.h>
#include <bmz/input/expression.h>
#include <bmz/input/expression_graph.h>
#include <bmz/input/interval_program.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <memory>

namespace bmz
{
namespace
{
using Id = ExpressionGraph::Id;
using Kind = ExpressionGraph::Kind;

/// The points of one pass through a program: enough to make dispatch cheap, and few enough for all
/// registers to stay in the first-level cache.
constexpr std::size_t largest_block = 128;
constexpr std::size_t register_file_size = 4096;

/// Evaluates @p field at the samples where @p needed is neither 0 nor NaN.
void evaluate_where(const Field &field, const Samples &samples, const double *needed,
                    double *result)
{
  const auto is_needed = [](double flag) { return std::abs(flag) > 0; };
  std::fill_n(result, samples.size, 0.0);
  const double *const end = needed + samples.size;
  for (const double *run = needed; (run = std::find_if(run, end, is_needed)) != end;)
  {
    const auto first = static_cast<std::size_t>(run - needed);
    run = std::find_if_not(run, end, is_needed);
    field.evaluate(slice(samples, first, static_cast<std::size_t>(run - needed) - first),
                   result + first);
  }
}

/// An expression as instructions on registers, each of which holds the values at a block of points.
class Program
{
public:
  Program(const ExpressionGraph &graph, Id root, const Entry &expression, const Scope &scope,
          const bool must_be_finite = true)
      : expression(expression), dim(scope.dim), varies_in_time(graph[root].varies_in_time),
        must_be_finite(must_be_finite)
  {
    std::vector<std::size_t> n_uses(root + 1);
    n_uses[root] = 1;
    for (Id id = root + 1; id-- > 0;)
      for (const Id operand : graph[id].operands)
        n_uses[operand] += n_uses[id] > 0 ? 1 : 0;

    std::vector<std::size_t> register_of(root + 1), vacant;
    for (Id id = 0; id <= root; ++id)
    {
      if (n_uses[id] == 0)
        continue;
      const ExpressionGraph::Node &node = graph[id];
      // What does not vary in space keeps a register of its own through all blocks.
      if (node.varies_in_space && !vacant.empty())
      {
        register_of[id] = vacant.back();
        vacant.pop_back();
      }
      else
        register_of[id] = n_registers++;

      Instruction instruction{node.kind, node.value, node.index, node.operation, register_of[id]};
      for (std::size_t i = 0; i < node.operands.size(); ++i)
      {
        const Id operand = node.operands[i];
        instruction.operands[i] = register_of[operand];
        if (--n_uses[operand] == 0 && graph[operand].varies_in_space)
          vacant.push_back(register_of[operand]);
      }
      if (node.kind == Kind::variable)
      {
        instruction.index = variables.size();
        variables.push_back(scope.variables[node.index].field);
      }
      (node.varies_in_space ? per_block : per_call).push_back(instruction);
    }
    result = register_of[root];
  }

  void evaluate(const Samples &samples, double *values) const
  {
    if (samples.size == 0)
      return;
    const std::size_t block = std::min(
        samples.size, std::clamp<std::size_t>(register_file_size / n_registers, 8, largest_block));
    std::array<double, register_file_size> on_stack; // Each register is written before it is read.
    std::vector<double> on_heap(n_registers * block > on_stack.size() ? n_registers * block : 0);
    double *const registers = on_heap.empty() ? on_stack.data() : on_heap.data();

    for (const Instruction &instruction : per_call)
    {
      execute(instruction, slice(samples, 0, 1), registers, block);
      double *const target = registers + instruction.target * block;
      std::fill_n(target + 1, block - 1, double(*target));
    }
    for (std::size_t first = 0; first < samples.size; first += block)
    {
      const Samples part = slice(samples, first, std::min(block, samples.size - first));
      for (const Instruction &instruction : per_block)
        execute(instruction, part, registers, block);
      for (std::size_t i = 0; i < part.size; ++i)
      {
        const double value = values[first + i] = registers[result * block + i];
        if (must_be_finite && !std::isfinite(value))
          refuse(expression, fmt::format("{} is not finite at {}.", in_quotes(expression.text),
                                         describe_sample(part, i, dim, varies_in_time)));
      }
    }
  }

private:
  struct Instruction
  {
    Kind kind;
    double value;
    std::size_t index;
    const Operation *operation;
    std::size_t target;
    std::array<std::size_t, 3> operands{};
  };

  void execute(const Instruction &instruction, const Samples &samples, double *registers,
               std::size_t block) const
  {
    double *const target = registers + instruction.target * block;
    const auto operand = [&](std::size_t i) { return registers + instruction.operands[i] * block; };
    switch (instruction.kind)
    {
    case Kind::constant:
      *target = instruction.value;
      break;
    case Kind::time:
      *target = samples.time;
      break;
    case Kind::coordinate:
      for (std::size_t i = 0; i < samples.size; ++i)
        target[i] = samples.points[i][instruction.index];
      break;
    case Kind::variable:
      evaluate_where(variables[instruction.index], samples, operand(0), target);
      break;
    case Kind::operation:
      instruction.operation->apply(samples.size, {operand(0), operand(1), operand(2)}, target);
      break;
    }
  }

  Entry expression;
  int dim;
  bool varies_in_time, must_be_finite;
  std::vector<Instruction> per_call, per_block;
  std::vector<Field> variables;
  std::size_t n_registers = 0;
  std::size_t result = 0;
};

/// The time enters an expression through its largest parts that depend on nothing else, and through
/// the variables that depend on the place too.
class TimeDependence
{
public:
  TimeDependence(const ExpressionGraph &graph, const Id root, const Entry &expression,
                 const Scope &scope)
  {
    std::vector<bool> is_needed(root + 1);
    is_needed[root] = true;
    for (Id id = root + 1; id-- > 0;)
    {
      const ExpressionGraph::Node &node = graph[id];
      if (!is_needed[id] || !node.varies_in_time)
        continue;
      if (!node.varies_in_space)
      {
        signals.emplace_back(graph, id, expression, scope);
        continue;
      }
      for (const Id operand : node.operands)
        is_needed[operand] = true;
      if (node.kind == Kind::variable)
        variables.push_back(scope.variables[node.index].field);
    }
  }

  void operator()(const double time, Phase &phase) const
  {
    const Point anywhere{};
    for (const Program &signal : signals)
      // A part may fail at a time when no point needs it.
      if (double &value = phase.emplace_back(); attempt(
              [&] {
                signal.evaluate({1, &anywhere, nullptr, time}, &value);
              }))
        value = std::nan("");
    for (const Field &variable : variables)
      add_phase(variable, time, phase);
  }

private:
  std::vector<Program> signals;
  std::vector<Field> variables;
};
} // namespace

std::vector<std::string> Scope::names() const
{
  std::vector<std::string> result{"x", "y", "z"};
  result.resize(static_cast<std::size_t>(dim));
  if (dim > 0)
    result.emplace_back("t");
  for (const Variable &variable : variables)
    result.push_back(variable.name);
  result.insert(result.end(), {"pi", "e"});
  return result;
}

Field constant_field(double value, const std::string &place)
{
  return {[value](const Samples &samples, double *values)
          { std::fill_n(values, samples.size, value); },
          false, false, value, place};
}

Field compile_expression(const Entry &expression, const Scope &scope)
{
  ExpressionGraph graph;
  const Id root = parse_expression(expression, scope, graph);
  if (scope.observer)
    scope.observer(expression, graph, root, scope);
  if (const auto value = graph.constant_value(root))
  {
    if (!std::isfinite(*value))
      refuse(expression, in_quotes(expression.text) + " is not finite.");
    return constant_field(*value, expression.place);
  }
  Field field = {
      [program = std::make_shared<const Program>(graph, root, expression, scope)](
          const Samples &samples, double *values) { program->evaluate(samples, values); },
      graph[root].varies_in_space, graph[root].varies_in_time, std::nullopt, expression.place};
  add_enclosure(field, graph, root, scope);
  if (field.varies_in_time)
    field.add_phase = [parts =
                           std::make_shared<const TimeDependence>(graph, root, expression, scope)](
                          const double time, Phase &phase) { (*parts)(time, phase); };
  return field;
}

Field compile_unchecked(const ExpressionGraph &graph, const Id root, const Entry &expression,
                        const Scope &scope)
{
  if (const auto value = graph.constant_value(root))
    return constant_field(*value, expression.place);
  return {[program = std::make_shared<const Program>(graph, root, expression, scope, false)](
              const Samples &samples, double *values) { program->evaluate(samples, values); },
          graph[root].varies_in_space, graph[root].varies_in_time, std::nullopt, expression.place};
}

double evaluate_constant(const Entry &expression, const Scope &scope)
{
  const auto value = compile_expression(expression, scope).constant;
  if (!value)
    refuse(expression, in_quotes(expression.text) + " must be a constant.");
  return *value;
}

Samples slice(const Samples &samples, std::size_t first, std::size_t size)
{
  return {size,
          samples.points + first,
          samples.origins == nullptr ? nullptr : samples.origins + first,
          samples.time,
          samples.cells == nullptr ? nullptr : samples.cells + first,
          samples.sites == nullptr ? nullptr : samples.sites + first,
          samples.dg_cells == nullptr ? nullptr : samples.dg_cells + first,
          samples.arguments + first * samples.n_arguments,
          samples.n_arguments};
}

std::string describe_sample(const Samples &samples, std::size_t i, int dim, bool with_time)
{
  std::string text;
  for (std::size_t d = 0; d < static_cast<std::size_t>(dim); ++d)
    text += fmt::format("{}{} = {:.9g}", d == 0 ? "" : ", ", "xyz"[d], samples.points[i][d]);
  return with_time ? fmt::format("{}, t = {:.9g}", text, samples.time) : text;
}
} // namespace bmz

#include <bmz/input/expression_graph.h>

#include <algorithm>
#include <cmath>
#include <cstring>

namespace bmz
{
using Id = ExpressionGraph::Id;

Id ExpressionGraph::constant(double value)
{
  Node node;
  node.value = value;
  return insert(node);
}

Id ExpressionGraph::coordinate(std::size_t index)
{
  Node node;
  node.kind = Kind::coordinate;
  node.index = index;
  node.varies_in_space = true;
  return insert(node);
}

Id ExpressionGraph::time()
{
  Node node;
  node.kind = Kind::time;
  node.varies_in_time = true;
  return insert(node);
}

Id ExpressionGraph::variable(std::size_t index, const Field &field, Id needed)
{
  if (field.constant)
    return constant(*field.constant);
  Node node;
  node.kind = Kind::variable;
  node.index = index;
  node.operands = {needed};
  node.varies_in_space = field.varies_in_space || !field.varies_in_time;
  node.varies_in_time = field.varies_in_time;
  return insert(node);
}

Id ExpressionGraph::apply(std::string_view operation, const std::vector<Id> &operands)
{
  Node node;
  node.kind = Kind::operation;
  node.operation = find_operation(operation);
  node.operands = operands;

  if (std::all_of(operands.begin(), operands.end(), [&](Id id) { return constant_value(id); }))
  {
    Operation::Arguments arguments{};
    for (std::size_t i = 0; i < operands.size(); ++i)
      arguments[i] = &nodes[operands[i]].value;
    double value = 0;
    node.operation->apply(1, arguments, &value);
    return constant(value);
  }
  if (const auto condition = constant_value(operands[0]); condition && operation == "if")
    return operands[std::isnan(*condition) ? 0 : *condition != 0 ? 1 : 2];
  if (const auto exponent = constant_value(operands.back()); exponent && operation == "pow")
  {
    if (*exponent == 0.5)
      return apply("sqrt", {operands[0]});
    if (*exponent >= 1 && *exponent <= 16 && *exponent == std::floor(*exponent))
      return integer_power(operands[0], static_cast<unsigned>(*exponent));
  }
  return insert(node);
}

std::optional<double> ExpressionGraph::constant_value(Id id) const
{
  return nodes[id].kind == Kind::constant ? std::optional(nodes[id].value) : std::nullopt;
}

Id ExpressionGraph::insert(Node node)
{
  for (const Id operand : node.operands)
  {
    node.varies_in_space |= nodes[operand].varies_in_space;
    node.varies_in_time |= nodes[operand].varies_in_time;
  }
  std::uint64_t bits = 0; // Unlike doubles, their bits have an order even with NaN among them.
  std::memcpy(&bits, &node.value, sizeof bits);
  const auto [entry, is_new] =
      ids.try_emplace({node.kind, node.operands, bits, node.index, node.operation}, nodes.size());
  if (is_new)
    nodes.push_back(std::move(node));
  return entry->second;
}

Id ExpressionGraph::integer_power(Id base, unsigned exponent)
{
  if (exponent == 1)
    return base;
  const Id root = integer_power(base, exponent / 2);
  const Id square = apply("*", {root, root});
  return exponent % 2 == 0 ? square : apply("*", {square, base});
}
} // namespace bmz

#pragma once

#include <bmz/input/expression.h>
#include <bmz/input/operations.h>

#include <cstdint>
#include <map>
#include <optional>
#include <tuple>
#include <vector>

namespace bmz
{
/// An expression in which constants are folded and each subexpression appears once.
/// A node comes after its operands.
class ExpressionGraph
{
public:
  using Id = std::size_t;

  enum class Kind
  {
    constant,
    coordinate,
    time,
    variable, ///< Its one operand is not zero where its value is needed.
    operation
  };

  struct Node
  {
    Kind kind = Kind::constant;
    std::vector<Id> operands;
    double value = 0;      ///< Of a constant.
    std::size_t index = 0; ///< Of a coordinate, or of a variable in its scope.
    const Operation *operation = nullptr;
    bool varies_in_space = false;
    bool varies_in_time = false;
  };

  Id constant(double value);
  Id coordinate(std::size_t index);
  Id time();
  Id variable(std::size_t index, const Field &field, Id needed);
  Id apply(std::string_view operation, const std::vector<Id> &operands);

  const Node &operator[](Id id) const { return nodes[id]; }
  std::optional<double> constant_value(Id id) const;

  /// What the parser has to say about names that it may have misread.
  std::vector<std::string> doubts;

private:
  Id insert(Node node);
  Id integer_power(Id base, unsigned exponent);

  using Key = std::tuple<Kind, std::vector<Id>, std::uint64_t, std::size_t, const Operation *>;
  std::vector<Node> nodes;
  std::map<Key, Id> ids;
};

/// Adds @p expression to @p graph and returns its node. Throws InputError.
ExpressionGraph::Id parse_expression(const Entry &expression, const Scope &scope,
                                     ExpressionGraph &graph);

/// The field of one node. Unlike compile_expression()'s, it hands out values that are not finite.
Field compile_unchecked(const ExpressionGraph &graph, ExpressionGraph::Id root,
                        const Entry &expression, const Scope &scope);
} // namespace bmz

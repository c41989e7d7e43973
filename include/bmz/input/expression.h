#pragma once

#include <bmz/base/field.h>
#include <bmz/input/entry.h>

#include <functional>
#include <string>
#include <vector>

namespace bmz
{
class ExpressionGraph;

/// The names that an expression can use, besides pi and e.
struct Scope
{
  /// The number of coordinates. With none there is no time either.
  int dim = 0;
  /// A variable whose field is constant serves as a constant.
  std::vector<Variable> variables;
  /// If set, it is shown each expression, as that is compiled.
  std::function<void(const Entry &, const ExpressionGraph &, std::size_t root, const Scope &)>
      observer = nullptr;

  /// The coordinates, t, the variables, pi and e.
  std::vector<std::string> names() const;
};

Field constant_field(double value, const std::string &place);

/// Compiles an expression. Throws InputError if it is malformed, or constant and not finite.
/// The field evaluates a variable only at the points where the expression needs it.
Field compile_expression(const Entry &expression, const Scope &scope);

/// The value of an expression in a @p scope of constants.
double evaluate_constant(const Entry &expression, const Scope &scope);

/// The @p size samples from the one at @p first on.
Samples slice(const Samples &samples, std::size_t first, std::size_t size);

/// "x = 0.5, y = 1, t = 2", for messages; without the time unless @p with_time.
std::string describe_sample(const Samples &samples, std::size_t i, int dim, bool with_time);
} // namespace bmz

#pragma once

#include <bmz/input/expression.h>

namespace bmz
{
/// A function of some arguments, such as the species' values, besides the place and the time.
/// Its fields read Samples::arguments, and may give values that are not finite.
struct Formula
{
  Field value;
  /// The derivative by each argument.
  std::vector<Field> slopes;
  /// The arguments that it depends on, in rising order.
  std::vector<int> used;
  /// Whether no slope depends on an argument, and the value does not jump with any.
  bool is_affine = true;
};

/// The variable that stands for the argument @p number.
Variable argument(const std::string &name, std::size_t number, const std::string &place);

/// Compiles an expression with its derivatives by the first @p n_arguments variables of the @p
/// scope, which come from argument(). Throws InputError.
Formula compile_formula(const Entry &expression, const Scope &scope, std::size_t n_arguments);
} // namespace bmz

#pragma once

#include <array>
#include <cstddef>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

namespace bmz
{
/// An operator or a function of expressions, applied to arrays.
///
/// None of them raises. An undefined value is NaN, and every operation passes it on, but for `if`
/// from the branch that it does not take.
struct Operation
{
  using Arguments = std::array<const double *, 3>;

  std::string_view name;
  std::size_t arity;
  std::function<void(std::size_t n, const Arguments &, double *result)> apply;
};

/// The operation with this symbol or lower-case name, or null. The unary minus is "negate".
const Operation *find_operation(std::string_view name);

std::vector<std::string> function_names();
} // namespace bmz

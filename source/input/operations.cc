#include <bmz/input/names.h>
#include <bmz/input/operations.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace bmz
{
namespace
{
using Arguments = Operation::Arguments;
constexpr double undefined = std::numeric_limits<double>::quiet_NaN();

template <typename F>
Operation unary(std::string_view name, F f)
{
  return {name, 1, [f](std::size_t n, const Arguments &a, double *result) {
            std::transform(a[0], a[0] + n, result, f);
          }};
}

template <typename F>
Operation binary(std::string_view name, F f)
{
  return {name, 2, [f](std::size_t n, const Arguments &a, double *result) {
            std::transform(a[0], a[0] + n, a[1], result, f);
          }};
}

/// A binary operation whose @p f would hide a NaN.
template <typename F>
Operation strict(std::string_view name, F f)
{
  return binary(name, [f](double a, double b)
                { return std::isunordered(a, b) ? undefined : static_cast<double>(f(a, b)); });
}

void select(std::size_t n, const Arguments &a, double *result)
{
  for (std::size_t i = 0; i < n; ++i)
    result[i] = std::isnan(a[0][i]) ? undefined : a[0][i] != 0 ? a[1][i] : a[2][i];
}

const std::vector<Operation> &operations()
{
  static const std::vector<Operation> table{
      binary("+", std::plus<>()),
      binary("-", std::minus<>()),
      binary("*", std::multiplies<>()),
      binary("/", std::divides<>()),
      unary("negate", std::negate<>()),
      strict("<", std::less<>()),
      strict("<=", std::less_equal<>()),
      strict(">", std::greater<>()),
      strict(">=", std::greater_equal<>()),
      strict("==", std::equal_to<>()),
      strict("!=", std::not_equal_to<>()),
      {"if", 3, select},
      strict("min", [](double a, double b) { return std::min(a, b); }),
      strict("max", [](double a, double b) { return std::max(a, b); }),
      binary("sum", std::plus<>()),
      binary("avg", std::plus<>()), // The parser divides by the count.
      strict("pow", [](double a, double b) { return std::pow(a, b); }),
      strict("hypot", [](double a, double b) { return std::hypot(a, b); }),
      binary("atan2", [](double a, double b) { return std::atan2(a, b); }),
      binary("fmod", [](double a, double b) { return std::fmod(a, b); }),
      binary("mod", [](double a, double b) { return a - b * std::floor(a / b); }),
      unary("abs", [](double a) { return std::abs(a); }),
      unary("sign", [](double a) { return a > 0   ? 1
                                          : a < 0 ? -1
                                                  : a; }),
      unary("floor", [](double a) { return std::floor(a); }),
      unary("ceil", [](double a) { return std::ceil(a); }),
      unary("round", [](double a) { return std::round(a); }),
      unary("int", [](double a) { return std::round(a); }), // As in deal.II.
      unary("rint", [](double a) { return std::floor(a + 0.5); }),
      unary("sqrt", [](double a) { return std::sqrt(a); }),
      unary("cbrt", [](double a) { return std::cbrt(a); }),
      // A layer's exponential underflows nearly everywhere, which is the library's slow path.
      unary("exp", [](double a) { return a < -746 ? 0 : std::exp(a); }),
      unary("expm1", [](double a) { return std::expm1(a); }),
      unary("log", [](double a) { return std::log(a); }),
      unary("ln", [](double a) { return std::log(a); }),
      unary("log1p", [](double a) { return std::log1p(a); }),
      unary("log2", [](double a) { return std::log2(a); }),
      unary("log10", [](double a) { return std::log10(a); }),
      unary("sin", [](double a) { return std::sin(a); }),
      unary("cos", [](double a) { return std::cos(a); }),
      unary("tan", [](double a) { return std::tan(a); }),
      unary("cot", [](double a) { return 1 / std::tan(a); }),
      unary("sec", [](double a) { return 1 / std::cos(a); }),
      unary("csc", [](double a) { return 1 / std::sin(a); }),
      unary("asin", [](double a) { return std::asin(a); }),
      unary("acos", [](double a) { return std::acos(a); }),
      unary("atan", [](double a) { return std::atan(a); }),
      unary("sinh", [](double a) { return std::sinh(a); }),
      unary("cosh", [](double a) { return std::cosh(a); }),
      unary("tanh", [](double a) { return std::tanh(a); }),
      unary("coth", [](double a) { return 1 / std::tanh(a); }),
      unary("sech", [](double a) { return 1 / std::cosh(a); }),
      unary("asinh", [](double a) { return std::asinh(a); }),
      unary("acosh", [](double a) { return std::acosh(a); }),
      unary("atanh", [](double a) { return std::atanh(a); }),
      unary("erf", [](double a) { return std::erf(a); }),
      unary("erfc", [](double a) { return std::erfc(a); })};
  return table;
}
} // namespace

const Operation *find_operation(std::string_view name)
{
  for (const Operation &operation : operations())
    if (operation.name == name)
      return &operation;
  return nullptr;
}

std::vector<std::string> function_names()
{
  std::vector<std::string> names;
  for (const Operation &operation : operations())
    if (is_identifier(operation.name) && operation.name != "negate")
      names.emplace_back(operation.name);
  return names;
}
} // namespace bmz

#include <bmz/input/formula.h>
#include <bmz/input/operations.h>

#include <gtest/gtest.h>

#include <cmath>

namespace bmz
{
namespace
{
Formula formula_of(const std::string &text)
{
  return compile_formula({text, "test"}, {1, {argument("A", 0, "test"), argument("B", 1, "test")}},
                         2);
}

double field_at(const Field &field, const std::array<double, 2> &arguments)
{
  const Point x = {0.3, 0, 0};
  double value = 0;
  field.evaluate({1, &x, nullptr, 2, nullptr, nullptr, nullptr, arguments.data(), 2}, &value);
  return value;
}

/// Returns whether the formula has a value there.
bool expect_difference_quotients(const std::string &text, const std::array<double, 2> &arguments)
{
  const Formula formula = formula_of(text);
  if (!std::isfinite(field_at(formula.value, arguments)))
    return false;
  for (std::size_t k = 0; k < arguments.size(); ++k)
  {
    constexpr double h = 1e-6;
    std::array<double, 2> above = arguments, below = arguments;
    above[k] += h;
    below[k] -= h;
    EXPECT_NEAR(field_at(formula.slopes[k], arguments),
                (field_at(formula.value, above) - field_at(formula.value, below)) / (2 * h), 1e-6)
        << text;
  }
  return true;
}

TEST(Formula, EveryFunctionHasItsDerivative)
{
  for (const std::string &name : function_names())
  {
    const std::size_t arity = find_operation(name)->arity;
    const std::string text = name + (arity == 1   ? "(A*B + x)"
                                     : arity == 2 ? "(3*A*B, A + x)"
                                                  : "(A > B, A*B, A/B)");
    const bool below_one = expect_difference_quotients(text, {0.4, 0.7});
    const bool above_one = expect_difference_quotients(text, {1.3, 1.1});
    EXPECT_TRUE(below_one || above_one) << text;
  }
  EXPECT_TRUE(expect_difference_quotients("-A^3/(t + B)^0.7 - 2^B*A^B", {0.4, 0.7}));
}

TEST(Formula, KnowsWhatItDependsOn)
{
  EXPECT_EQ(formula_of("x*B").used, std::vector{1});
  EXPECT_TRUE(is_zero(formula_of("x*B").slopes[0]));
  for (const char *text : {"1", "sin(x)*(A - 2*B)/t + 1", "if(x > 0, A, -B)"})
    EXPECT_TRUE(formula_of(text).is_affine) << text;
  for (const char *text : {"A*B", "1/A", "A > 1", "floor(A)", "if(A, 1, 2)", "abs(B)"})
    EXPECT_FALSE(formula_of(text).is_affine) << text;
}

TEST(Formula, APowerHasItsSlopeAtZero)
{
  EXPECT_EQ(field_at(formula_of("A^2.5*B").slopes[0], {0, 1}), 0);
}
} // namespace
} // namespace bmz

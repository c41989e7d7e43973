#include "helpers.h"

#include <bmz/base/limits.h>
#include <bmz/input/expression.h>

#include <cmath>

using namespace bmz;
using namespace bmz::testing;

namespace
{
const double pi = std::acos(-1.0);

Field compile(const std::string &text, std::vector<Variable> variables = {})
{
  variables.push_back({"eps", constant_field(0.25, "Constants")});
  return compile_expression({text, "here"}, {2, variables});
}

/// Expects each value at x = 2, y = 3, t = 5.
void expect_values(const std::vector<std::pair<const char *, double>> &cases)
{
  for (const auto &[text, expected] : cases)
    EXPECT_NEAR(value_at(compile(text), {2, 3, 0}, 5), expected, 1e-12) << text;
}

::testing::AssertionResult refused(const std::string &text,
                                   std::initializer_list<std::string_view> words)
{
  return refuses([&] { value_at(compile(text), {2, 3, 0}, 5); }, words);
}

/// Equals x, and is defined only for x < 1.
Variable partial()
{
  const auto evaluate = [](const Samples &samples, double *values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      if ((values[i] = samples.points[i][0]) >= 1)
        throw InputError("outside");
  };
  return {"w", {evaluate, true, false, std::nullopt, "table"}};
}
} // namespace

TEST(Expression, FollowsThePrecedenceOfMathematics)
{
  expect_values({{"1 + x*y - t/2", 4.5},
                 {"-x^2", -4},
                 {"x^y^2", 512},
                 {"x**-1", 0.5},
                 {"t - y - x", 0},
                 {"12/x/y", 2},
                 {"x^7", 128},
                 {"(x*8)^0.5", 4},
                 {"x^0", 1},
                 {"-2^2", -4},
                 {"x - -y", 5},
                 {"t % y", 2},
                 {"[x + 1]*{y}", 9},
                 {"x²·y", 12},
                 {"1/100", 0.01},
                 {"1d-1 + .5 + 1.E1", 10.6},
                 {"x;", 2}});
}

TEST(Expression, HasConditions)
{
  expect_values({{"if(x < y, 7, 8)", 7},
                 {"x > y ? 1 : y > t ? 2 : 3", 3},
                 {"x < y && y < x", 0},
                 {"x > y || y", 1},
                 {"x < y & y < t | 0", 1},
                 {"!(x == 2)", 0},
                 {"x != y", 1},
                 {"x = 2 and y >= 3", 1},
                 {"0 < x < 1", 0},
                 {"1 < x <= 2", 1},
                 {"1 || 0 && 0", 1}});
}

TEST(Expression, HasTheFunctionsOfDealII)
{
  expect_values({{"erf(x) + erfc(x)", 1},
                 {"erf(x/2)", 0.8427007929497149},
                 {"pow(x, y)", 8},
                 {"min(t, x, y)", 2},
                 {"max(x)", 2},
                 {"avg(x, y, 1)", 2},
                 {"sum(x, y, t)", 10},
                 {"atan2(x, -x)", 0.75 * pi},
                 {"sign(-x) + sign(x - 2)", -1},
                 {"int(x + 0.6)", 3},
                 {"floor(-x/y) + 2*ceil(x/y)", 1},
                 {"cosh(x)^2 - sinh(x)^2", 1},
                 {"atanh(tanh(x))", 2},
                 {"log(e^x) + ln(exp(y))", 5},
                 {"log10(50*x) + log2(x)", 3},
                 {"cot(x)*tan(x) + sec(x)*cos(x) + csc(x)*sin(x)", 3},
                 {"mod(-x, y)", 1},
                 {"pi + Pi + PI + _pi + π", 5 * pi},
                 {"log(_e)", 1},
                 {"exp(-1e6*x)", 0},
                 {"SIN(X)^2 + Cos(x)^2 + EPS*T", 2.25}});
}

TEST(Expression, TakesDecimalCommasWhereUnambiguous)
{
  expect_values({{"0,5", 0.5},
                 {"1,5e1*x", 30},
                 {"abs(-0,125)", 0.125},
                 {"max(0,5)", 5},
                 {"max((0,5), 0)", 0.5},
                 {"if(x<0,1,2)", 2}});
  EXPECT_TRUE(refused("1,000", {"ambiguous", "point"}));
  EXPECT_TRUE(refused("1, 5", {"';'", "point"}));
  EXPECT_TRUE(refused("1,0.5", {"';'"}));
  EXPECT_TRUE(refused("if(x < 0,5, 1, 2)", {"3 arguments", "point"}));
}

TEST(Expression, NamesTheFaultAndItsPlace)
{
  EXPECT_TRUE(refused("1 + esp", {"here", "'esp'", "character 5", "Did you mean 'eps'"}));
  EXPECT_TRUE(refused("sqr(x)", {"Did you mean 'sqrt'"}));
  EXPECT_TRUE(refused("2x", {"'*'"}));
  EXPECT_TRUE(refused("eps(x + 1)", {"'*'"}));
  EXPECT_TRUE(refused("sin(x", {"')'", "the end"}));
  EXPECT_TRUE(refused("x +* y", {"character 4"}));
  EXPECT_TRUE(refused("1.2.3", {"number"}));
  EXPECT_TRUE(refused("x $", {"'$'"}));
  EXPECT_TRUE(refused("z", {"Dimension"}));
  EXPECT_TRUE(refused("", {"missing"}));
  EXPECT_TRUE(refuses(
      [] {
        compile("eps", {{"eps", constant_field(1, "a.csv")}});
      },
      {"ambiguous", "a.csv", "Constants"}));
}

TEST(Expression, RefusesAValueThatIsNotFinite)
{
  EXPECT_TRUE(refused("1/(x - 2)", {"here", "1/(x - 2)", "x = 2, y = 3"}));
  EXPECT_TRUE(refused("log(4 - t)", {"t = 5"}));
  EXPECT_TRUE(refuses([] { compile("1/0"); }, {"not finite"}));
  for (const char *hidden : {"max(0, sqrt(-x))", "sqrt(-x) > 0", "if(sqrt(-x), 1, 0)"})
    EXPECT_TRUE(refused(hidden, {"not finite"}));
}

TEST(Expression, IgnoresABranchNotTaken)
{
  expect_values({{"if(x > 5, sqrt(x - 5), 1)", 1},
                 {"x < 5 ? 2 : log(-1)", 2},
                 {"x > 5 && log(x - 5) > 0", 0},
                 {"x < 5 || log(x - 5) > 0", 1}});
  for (const char *text : {"if(x < 1, w, 0)", "x >= 1 ? 0 : y < 9 ? w : 0", "x*(x < 1 && w >= 0)"})
  {
    const std::vector<Point> points{{0.5, 0, 0}, {2, 0, 0}, {3, 0, 0}, {0.25, 0, 0}};
    std::vector<double> values(4);
    compile(text, {partial()}).evaluate({4, points.data(), nullptr, 0}, values.data());
    EXPECT_EQ(values, (std::vector<double>{0.5, 0, 0, 0.25})) << text;
  }
  EXPECT_TRUE(refuses(
      [] {
        value_at(compile("if(x < 1, w, 0) + w", {partial()}), {2, 0, 0});
      },
      {"outside"}));
}

TEST(Expression, KnowsWhatItDependsOn)
{
  EXPECT_EQ(compile("if(eps < 1, 2*eps, x*t)").constant, 0.5);
  for (const auto &[text, space, time] : {std::tuple{"y", true, false},
                                          {"sin(t)", false, true},
                                          {"x*t", true, true},
                                          {"w", true, false},
                                          {"if(t > 1, w, 0)", true, true},
                                          {"if(0, w, t)", false, true}})
  {
    const Field field = compile(text, {partial()});
    EXPECT_FALSE(field.constant) << text;
    EXPECT_EQ(field.varies_in_space, space) << text;
    EXPECT_EQ(field.varies_in_time, time) << text;
  }
}

TEST(Expression, EvaluatesManyPointsAndManyTerms)
{
  // Each term's constant takes a register, so these do not fit on the stack.
  std::string text = "(x + y)*(x + y)*t";
  for (int k = 1; k <= 1000; ++k)
    text += " + " + std::to_string(k) + "*x";
  std::vector<Point> points(301);
  for (std::size_t i = 0; i < points.size(); ++i)
    points[i] = {static_cast<double>(i), 1, 0};
  for (const auto &[field, slope] :
       {std::pair{compile(text), 500500.0}, {compile("(x + y)*(x + y)*t"), 0.0}})
  {
    std::vector<double> values(points.size());
    field.evaluate({points.size(), points.data(), nullptr, 2}, values.data());
    for (std::size_t i = 0; i < points.size(); ++i)
      EXPECT_EQ(values[i], 2 * (i + 1) * (i + 1) + slope * i);
  }
}

TEST(Expression, HasLimits)
{
  const auto wrapped = [](std::size_t n)
  { return std::string(n, '(') + "x" + std::string(n, ')'); };
  EXPECT_EQ(value_at(compile(wrapped(limits::expression_nesting)), {2, 0, 0}), 2);
  EXPECT_TRUE(refused(wrapped(limits::expression_nesting + 1), {"nesting", "limit"}));
  EXPECT_TRUE(refused(std::string(50000, '-') + "1", {"nesting", "limit"}));
  EXPECT_TRUE(refused(std::string(limits::expression_length + 1, '1'), {"longer", "limit"}));
}

#include <bmz/cell/adaptive_rule.h>
#include <bmz/input/expression.h>
#include <bmz/input/operations.h>

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace
{
using namespace bmz;

Field compile(const std::string &text, const int dim = 2)
{
  return compile_expression({text, "test"}, {dim, {}});
}

Region whole(const Shape shape)
{
  const ReferenceCell &cell = reference_cell(shape);
  Region region{cell, {}, std::vector<int>(cell.n_vertices()), 0};
  std::copy(cell.vertices.begin(), cell.vertices.end(), region.positions.begin());
  std::iota(region.vertices.begin(), region.vertices.end(), 0);
  return region;
}

double integrate(const Field &field, const Region &region)
{
  double total = 0;
  for (const WeightedValue &point : adaptive_rule(field, region, 0))
    total += point.weight * point.value;
  return total;
}

TEST(Enclosure, HoldsEveryValueOfEveryFunction)
{
  std::vector<std::string> expressions = {"x*y",           "x/y",    "x - y",  "x^2",
                                          "x^3",           "x^20",   "x^-3",   "abs(x)^y",
                                          "x < y",         "x == y", "x != 0", "x > 0 && y < 1",
                                          "x > 0 ? y : -x"};
  for (const std::string &name : function_names())
    if (const std::size_t arity = find_operation(name)->arity; arity < 3)
      expressions.push_back(name + (arity == 1 ? "(x)" : "(x, y)"));

  std::mt19937 random(1);
  std::uniform_real_distribution<double> place(-3, 3), fraction(0, 1);
  for (const std::string &text : expressions)
  {
    const Field field = compile(text);
    int n_finite = 0;
    for (int trial = 0; trial < 300; ++trial)
    {
      const double size = std::pow(10, 1 - 3 * fraction(random));
      const Point low = {place(random), place(random), 0};
      const std::array corners = {low, sum(low, {size, size, 0})};
      const Enclosure enclosure = enclose(field, Samples{corners.size(), corners.data()});
      const Point p = sum(low, {size * fraction(random), size * fraction(random), 0});
      double value = 0;
      try
      {
        field.evaluate({1, &p}, &value);
      }
      catch (const std::exception &)
      {
        continue; // Outside the function's domain.
      }
      EXPECT_GE(value, enclosure.low - 1e-12 * std::abs(value)) << text;
      EXPECT_LE(value, enclosure.high + 1e-12 * std::abs(value)) << text;
      n_finite += std::isfinite(enclosure.width()) ? 1 : 0;
    }
    EXPECT_GT(n_finite, 10) << text;
  }
}

TEST(Enclosure, SmoothDataNeedNoSecondLook)
{
  for (const char *text : {"sin(x/5)*exp(y/5)", "x*(1 - x)*y^2", "1/(10 + x)", "x < 2 ? y : 0",
                           "exp(-1e3*(x + 1)^2)", "(x < 0.5)*(t > 1)", "x <= 1 && y > 0"})
    EXPECT_TRUE(is_resolved(enclose(compile(text), whole(Shape::quadrilateral), 0))) << text;
}

TEST(AdaptiveRule, FindsPeaksAndJumpsWhereverTheyLie)
{
  std::mt19937 random(2);
  std::uniform_real_distribution<double> place(0.15, 0.35);
  for (const Shape shape : all_shapes)
    for (const double width : {0.02, 1e-3, 1e-5})
    {
      const int dim = shape_sizes[shape].dim;
      std::string square = "0";
      for (int d = 0; d < dim; ++d)
        square += fmt::format(" + (({} - {})/{})^2", "xyz"[d], place(random), width);
      const auto check = [&](const std::string &text, const double exact, const double tolerance)
      {
        const Field field = compile(text, dim);
        EXPECT_FALSE(is_resolved(enclose(field, whole(shape), 0))) << text;
        EXPECT_NEAR(integrate(field, whole(shape)) / (exact * std::pow(width, dim)), 1, tolerance)
            << text;
      };
      const double ball = std::pow(M_PI, dim / 2.0) / std::tgamma(dim / 2.0 + 1);
      check("exp(-(" + square + "))", std::pow(M_PI, dim / 2.0), 1e-3);
      check(square + " < 1", ball, 5e-3);
      check("max(0, 1 - sqrt(" + square + "))", ball / (dim + 1), 5e-3);
    }
}

TEST(AdaptiveRule, PlacesAJumpOnASideToRoundOff)
{
  Region side = whole(Shape::triangle);
  side.vertices = side.cell.sides[1];
  EXPECT_NEAR(integrate(compile("x < 0.3"), side), 0.3 * std::sqrt(2), 1e-9);
}

TEST(AdaptiveRule, FindsAJumpInDataWithoutAFormula)
{
  Field field = compile("x + y/2 < 0.7");
  field.enclose = nullptr;
  EXPECT_NEAR(integrate(field, whole(Shape::quadrilateral)), 0.45, 1e-3);
}

TEST(AdaptiveRule, GivesUpOnNoise)
{
  EXPECT_LT(adaptive_rule(compile("sin(1e6*x*y)"), whole(Shape::quadrilateral), 0).size(), 1000U);
}
} // namespace

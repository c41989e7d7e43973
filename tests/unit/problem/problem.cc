#include "../input/helpers.h"

#include <bmz/input/parameters.h>
#include <bmz/problem/problem.h>

using namespace bmz;
using namespace bmz::testing;

namespace
{
using Assignments = std::initializer_list<std::string_view>;

/// A region that is the coarse cell @p cell.
Variable region(const std::string &name, std::uint32_t cell)
{
  const auto evaluate = [cell](const Samples &samples, double *values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = samples.origins[i] == cell ? 1 : 0;
  };
  return {"region:" + name, {evaluate, true, false, std::nullopt, name}};
}

Problem with(Assignments assignments)
{
  Parameters parameters;
  for (const std::string_view assignment : assignments)
    parameters.set(assignment);
  return make_problem(parameters.settings(), {{"left", ""}, {"Inner wall", "7"}, {"", "9"}},
                      {region("steel", 0), region("1", 0), region("salt water", 1), region("2", 1),
                       region("x", 2), region("pi", 2), region("3", 2)});
}

::testing::AssertionResult refused(Assignments assignments,
                                   std::initializer_list<std::string_view> words)
{
  return refuses([&] { with(assignments); }, words);
}

/// The values at x = 0.5 in the coarse cells 0, 0, 1 and 2.
std::vector<double> by_cell(const Field &field)
{
  const std::vector<Point> points(4, {0.5, 0, 0});
  const std::vector<std::uint32_t> origins{0, 0, 1, 2};
  std::vector<double> values(4);
  field.evaluate({4, points.data(), origins.data(), 0}, values.data());
  return values;
}

/// The value of the condition on a face in the mesh's @p parts.
double data_on(const Boundary &boundary, const std::vector<int> &parts, const Point &center = {})
{
  return value_at(boundary.conditions()[boundary.label(parts, center, 0, {}).condition].value,
                  center);
}
} // namespace

TEST(Problem, DefaultsToPureDiffusion)
{
  const Problem problem = with({"Dimension = 3"});
  EXPECT_EQ(problem.coefficients.diffusion.constant, 1.0);
  EXPECT_EQ(problem.coefficients.velocity.at(2).constant, 0.0);
  EXPECT_EQ(problem.source.constant, 0.0);
  EXPECT_FALSE(problem.exact_solution);
}

TEST(Problem, ReadsTheVelocityWithEitherSeparator)
{
  for (const char *text :
       {"1; 0.5", "1,0.5", "1;0,5", "1, 0,5", "max(0,1), 1/2", "(1, 0.5)", "1 > 0 ? 1 : 0; 0.5;"})
  {
    const Problem problem = with({std::string("Equation/Velocity = ") + text});
    EXPECT_EQ(problem.coefficients.velocity.at(0).constant, 1.0) << text;
    EXPECT_EQ(problem.coefficients.velocity.at(1).constant, 0.5) << text;
  }
  for (const char *text : {"1", "1,0,5", "1; 2; 3", "0,05"})
    EXPECT_TRUE(refused({std::string("Equation/Velocity = ") + text}, {"2 components", "';'"}));
}

TEST(Problem, RefusesNegativeDiffusion)
{
  EXPECT_EQ(with({"Equation/Diffusion = 0"}).coefficients.diffusion.constant, 0.0);
  EXPECT_TRUE(refused({"Equation/Diffusion = -1e-6"}, {"Equation/Diffusion", "negative"}));
  EXPECT_TRUE(refused({"Equation/Diffusion = steel: -1; all: 1"}, {"negative"}));
  const Field diffusion = with({"Equation/Diffusion = x"}).coefficients.diffusion;
  EXPECT_EQ(value_at(diffusion, {2, 0, 0}), 2);
  EXPECT_TRUE(refuses([&] { value_at(diffusion, {-2, 0, 0}); }, {"negative", "x = -2"}));
}

TEST(Problem, UsesTablesInExpressions)
{
  const Folder folder;
  const std::string tables = "Equation/Tables = " + folder.write("a.csv", "x,Flow rate\n0,2\n1,4");
  const Field source = with({tables, "Equation/Source = if(x <= 1, flow_rate, -1)"}).source;
  EXPECT_EQ(value_at(source, {0.5, 0, 0}), 3);
  EXPECT_EQ(value_at(source, {2, 0, 0}), -1);
  EXPECT_TRUE(refused({tables + "x"}, {"Equation/Tables", "does not exist"}));
}

TEST(Problem, TakesCoefficientsByRegion)
{
  using Values = std::vector<double>;
  const Problem problem = with(
      {"Equation/Diffusion = steel: 1; all: 3; Salt Water: x < 1 ? 2 : 0",
       "Equation/Velocity = 2, 3: 1; t; steel: 0", "Equation/Reaction = steel: 2; all: 2",
       "Equation/Source = steel + 2*salt_water + 4*region_3 + x*cos(pi)",
       "Equation/Initial value = steel: 1; 1: 2; 2, x: 0", "Equation/Exact solution = steel: 1"});
  EXPECT_EQ(by_cell(problem.coefficients.diffusion), (Values{1, 1, 2, 3}));
  EXPECT_EQ(by_cell(problem.coefficients.velocity[0]), (Values{0, 0, 1, 1}));
  EXPECT_FALSE(problem.coefficients.velocity[0].varies_in_time);
  EXPECT_TRUE(problem.coefficients.velocity[1].varies_in_time);
  EXPECT_EQ(problem.coefficients.reaction.constant, 2.0);
  EXPECT_EQ(by_cell(problem.source), (Values{0.5, 0.5, 1.5, 3.5}));
  EXPECT_EQ(by_cell(problem.initial_value), (Values{2, 2, 0, 0}));
  EXPECT_TRUE(refuses([&] { by_cell(problem.exact_solution.value()); }, {"no entry", "'all'"}));
  EXPECT_TRUE(refused({"Equation/Source = steal: 1"}, {"'steel'?"}));
}

TEST(Boundary, TheLaterEntryWinsAndAllTakesTheRest)
{
  const Boundary boundary = with({"Boundary/Neumann = left: 1; inner WALL: 2",
                                  "Boundary/Dirichlet = LEFT: 3; all: x > 0 ? 5 : 4;"})
                                .boundary;
  EXPECT_EQ(boundary.part_names(), (std::vector<std::string>{"left", "Inner wall", "9"}));
  EXPECT_EQ(data_on(boundary, {0}), 3);
  EXPECT_EQ(data_on(boundary, {1}), 2);
  EXPECT_EQ(data_on(boundary, {2, 1}), 2);
  EXPECT_EQ(data_on(boundary, {0, 1}), 3);
  EXPECT_EQ(data_on(boundary, {2}), 4);
  EXPECT_EQ(data_on(boundary, {}), 4);
  EXPECT_EQ(boundary.conditions()[1].kind, ConditionKind::neumann);
}

TEST(Boundary, ReadsRobinPairsAndNumbers)
{
  const Boundary boundary = with({"Boundary/Robin = 7, 9: max(1, 2), 3; left: 0,5; 4"}).boundary;
  EXPECT_EQ(data_on(boundary, {1}), 3);
  EXPECT_EQ(data_on(boundary, {2}), 3);
  EXPECT_EQ(data_on(boundary, {0}), 4);
  EXPECT_EQ(boundary.conditions()[0].alpha.constant, 2.0);
  EXPECT_EQ(boundary.conditions()[1].alpha.constant, 0.5);
}

TEST(Boundary, PartsTakeFacesAway)
{
  const Boundary boundary = with({"Boundary/Parts = inlet: y < 2; jet: y < 1",
                                  "Boundary/Dirichlet = jet: 1; inlet: 2; left: 3"})
                                .boundary;
  EXPECT_EQ(boundary.label({0, 1}, {0, 0.5, 0}, 0, {}).parts, std::vector{4});
  EXPECT_EQ(data_on(boundary, {0}, {0, 0.5, 0}), 1);
  EXPECT_EQ(data_on(boundary, {1}, {0, 1.5, 0}), 2);
  EXPECT_EQ(data_on(boundary, {0}, {0, 2.5, 0}), 3);
  EXPECT_TRUE(refuses(
      [&] {
        boundary.label({1}, {0, 3, 0}, 0, {});
      },
      {"'Inner wall'", "no condition"}));
  EXPECT_TRUE(refuses([&] { boundary.label({}, {0, 3, 0}, 0, {}); }, {"y = 3", "no condition"}));
  EXPECT_NO_THROW(boundary.check_parts({0, 0, 0, 1, 1}));
  EXPECT_TRUE(refuses([&] { boundary.check_parts({1, 1, 1, 1, 0}); }, {"'jet'", "empty"}));
}

TEST(Boundary, NamesTheFault)
{
  EXPECT_TRUE(refused({"Boundary/Dirichlet = lfet: 0"}, {"'left'?", "Inner wall, 9. 'all'"}));
  EXPECT_TRUE(refused({"Boundary/Dirichlet = 0"}, {"parts: expression"}));
  EXPECT_TRUE(refused({"Boundary/Dirichlet = left:"}, {"parts: expression"}));
  EXPECT_TRUE(refused({"Boundary/Dirichlet = left: 0, 7: 1"}, {"';'"}));
  EXPECT_TRUE(refused({"Boundary/Robin = left: 1"}, {"α, g"}));
  EXPECT_TRUE(refused({"Boundary/Parts = all: x < 0"}, {"'all'"}));
  EXPECT_TRUE(refused({"Boundary/Parts = a: x < t"}, {"time"}));
}

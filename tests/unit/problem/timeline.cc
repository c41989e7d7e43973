#include "../input/helpers.h"

#include <bmz/input/parameters.h>
#include <bmz/problem/problem.h>

#include <fmt/core.h>

#include <cmath>
#include <random>

using namespace bmz;
using namespace bmz::testing;

namespace
{
using Changes = std::vector<std::string>;
using Events = std::vector<std::pair<double, bool>>;
constexpr bool jump = true, turn = false;

/// A problem from t = 0 to 10, with a @p table.
Problem with_more(const Changes &assignments, const std::string &table = "t,cin\n0,0\n2,5\n5,0")
{
  const Folder folder;
  Parameters parameters;
  parameters.set("Time/End time = 10");
  parameters.set("Equation/Tables", folder.write("inlet.csv", table));
  for (const std::string &assignment : assignments)
    parameters.set(assignment);
  return make_problem(parameters.settings(), {{"left", ""}}, {});
}

Events events_of(const Problem &problem)
{
  Events events;
  for (const TimeEvent &event : problem.events)
    events.emplace_back(event.time, event.is_jump);
  return events;
}

Events of_source(const std::string &source)
{
  return events_of(with_more({"Equation/Source = " + source}));
}

double after(double time)
{
  return std::nextafter(time, HUGE_VAL);
}
} // namespace

TEST(Events, AreTheJumpsAndTurnsOfTheColumnsInUse)
{
  const std::string table =
      "t,a,b\n-1,1,0\n0,0,0\n1,1,1\n2,3,2\n3,3,3\n3,3,7\n4,3,7\n5,2,7\n6,4,7\n11,5,7\n12,0,7";
  const Events of_a{{2, turn}, {4, turn}, {5, turn}};
  for (const char *use :
       {"Equation/Source = a*x", "Equation/Velocity = 0; a", "Equation/Diffusion = a",
        "Equation/Reaction = a", "Boundary/Dirichlet = left: a", "Boundary/Robin = all: a, 0"})
    EXPECT_EQ(events_of(with_more({use}, table)), of_a) << use;
  EXPECT_EQ(events_of(with_more({"Equation/Source = a + b"}, table)),
            (Events{{2, turn}, {3, jump}, {4, turn}, {5, turn}}));
  EXPECT_EQ(events_of(with_more({"Equation/Source = t < 2.5 ? a : 0"}, table)),
            (Events{{2, turn}, {2.5, jump}}));
  EXPECT_EQ(events_of(with_more(
                {"Equation/Exact solution = a + (t < 1)", "Equation/Initial value = b"}, table)),
            Events{});
  EXPECT_EQ(events_of(with_more({"Equation/Source = a", "Time/End time = 0"}, table)), Events{});
}

TEST(Events, ComeFromEveryPlaceOfATable)
{
  const std::string table = "x,t,q\n0,0,0\n0,1,1\n0,2,0.5\n0,10,0\n1,0,0\n1,1,1\n1,2,2\n1,10,0";
  EXPECT_EQ(events_of(with_more({"Equation/Source = x < t ? q : 0"}, table)),
            (Events{{1, turn}, {2, turn}}));
}

TEST(Events, AreTheSwitchesOfConditionsOnTheTime)
{
  EXPECT_EQ(of_source("t < 5 ? 1 : 0"), (Events{{5, jump}}));
  EXPECT_EQ(of_source("x < 0.5 && t > 1 && t < 1.000001"),
            (Events{{after(1), jump}, {1.000001, jump}}));
  EXPECT_EQ(
      of_source("mod(t, 4) < 2^-20"),
      (Events{{0x1p-20, jump}, {4, jump}, {4 + 0x1p-20, jump}, {8, jump}, {8 + 0x1p-20, jump}}));
  EXPECT_EQ(of_source("abs(t - 3) < 2^-20"),
            (Events{{after(3 - 0x1p-20), jump}, {3 + 0x1p-20, jump}}));
  EXPECT_EQ(of_source("t < 2.5 ? floor(t) : 0"), (Events{{1, jump}, {2, jump}, {2.5, jump}}));
  for (const char *source : {"t > 0", "x < t", "sin(t) * abs(t - 1)", "t < 11", "floor(1e9 * t)"})
    EXPECT_EQ(of_source(source), Events{}) << source;

  const Events tide = of_source("sin(t) > 0");
  ASSERT_EQ(tide.size(), 3U);
  for (std::size_t k = 0; k < tide.size(); ++k)
    EXPECT_NEAR(tide[k].first, static_cast<double>(k + 1) * std::acos(-1.0), 1e-14);
}

TEST(Events, LeaveNoSwitchOfARandomScheduleBetweenThem)
{
  std::mt19937 random(1); // NOLINT(cert-msc32-c,cert-msc51-cpp): the test must repeat.
  std::uniform_real_distribution<double> uniform(0.1, 3);
  for (int trial = 0; trial < 20; ++trial)
  {
    const double period = uniform(random), start = uniform(random), length = 1e-3 * uniform(random);
    const Problem problem = with_more(
        {fmt::format("Equation/Source = ({1} < mod(t, {0} + {1}) <= {1} + {2}) + 2*(t/{0} >= 3)",
                     period, start, length)});
    ASSERT_GE(problem.events.size(), 3U);
    // The source is constant between events, so they give its integral.
    double integral = 0, last = 0;
    for (const TimeEvent &event : problem.events)
    {
      const double value = value_at(problem.source, {}, last);
      EXPECT_EQ(value_at(problem.source, {}, std::nextafter(event.time, 0)), value);
      integral += value * (event.time - last);
      last = event.time;
    }
    integral += value_at(problem.source, {}, last) * (10 - last);
    const double cycles = std::floor(10 / (period + start));
    const double rest = std::clamp(10 - cycles * (period + start) - start, 0.0, length);
    EXPECT_NEAR(integral, cycles * length + rest + 2 * (10 - 3 * period), 1e-12);
  }
}

TEST(ShortTable, IsRefusedWhereItIsNeeded)
{
  for (const char *use :
       {"Equation/Source = cin", "Equation/Velocity = cin; 0", "Equation/Exact solution = cin",
        "Boundary/Neumann = all: x*cin", "Equation/Source = y > 0.5 ? cin : 0",
        "Equation/Source = x < 0.5 || t < 5 ? cin : 0", "Equation/Source = cin > 1 ? 1 : 0"})
    EXPECT_TRUE(
        refuses([&] { with_more({use}); }, {"inlet.csv", "'cin'", "up to t = 10", "from 0 to 5"}))
        << use;
  EXPECT_TRUE(refuses([] { with_more({"Equation/Source = t > 7 && t < 7.00001 ? cin : 0"}); },
                      {"Equation/Source", "up to t = 7.00001"}));

  const std::string late = "t,cin\n3,0\n10,5";
  for (const Changes &uses : {Changes{"Equation/Source = cin"},
                              {"Equation/Initial value = cin"},
                              {"Equation/Source = cin", "Time/End time = 0"}})
    EXPECT_TRUE(refuses([&] { with_more(uses, late); }, {"from t = 0,", "from 3 to 10"}))
        << uses[0];
  EXPECT_NO_THROW(with_more({"Equation/Source = t >= 3 ? cin : 0"}, late));
}

TEST(ShortTable, IsAcceptedWhereItIsNot)
{
  for (const char *use :
       {"Equation/Source = 1", "Equation/Source = t < 5 ? cin : 0",
        "Equation/Source = t > 5 ? 0 : cin", "Equation/Source = x < 0.5 && t <= 5 ? cin : 0",
        "Equation/Source = !(t < 5 && y > 0) ? 0 : cin", "Equation/Source = t < 5 && cin > 1",
        "Equation/Source = t < x ? cin : 0", "Equation/Source = 0 ? cin : t",
        "Equation/Initial value = cin", "Equation/Exact solution = if(t < 4, cin, 1)"})
    EXPECT_NO_THROW(with_more({use})) << use;
  EXPECT_NO_THROW(with_more({"Equation/Source = cin", "Time/End time = 5.00001"}));
}

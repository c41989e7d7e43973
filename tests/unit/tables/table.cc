#include "../input/helpers.h"

#include <bmz/tables/table.h>

#include <fmt/core.h>

#include <cmath>
#include <random>

using namespace bmz;
using namespace bmz::testing;

namespace
{
std::vector<TableVariable> read(std::string_view bytes, int dim = 2)
{
  return table_variables(read_sheet(bytes, "a.csv"), dim);
}

::testing::AssertionResult refused(std::string_view bytes,
                                   std::initializer_list<std::string_view> words)
{
  return refuses([&] { value_at(read(bytes).at(0).field, {0, 0, 0}); }, words);
}
} // namespace

TEST(Table, ReproducesAMultilinearFunctionOnAGradedGrid)
{
  const auto f = [](double x, double y, double z, double t)
  { return (1 + x) * (2 - y) * (3 + z) * (1 + t) + x; };
  std::string text = "t,z,x,y,u\n";
  for (const double x : {4.0, 0.0, 0.5, 1.0})
    for (const double y : {-1.0, 1.0})
      for (const double z : {0.0, 3.0, 4.0})
        for (const double t : {0.0, 2.0})
          text += fmt::format("{},{},{},{},{}\n", t, z, x, y, f(x, y, z, t));
  const Field u = read(text, 3).at(0).field;
  EXPECT_TRUE(u.varies_in_space && u.varies_in_time);
  for (const auto &[x, y, z] : {Point{0.7, 0.2, 3.5}, {4, 1, 4}, {0, -1, 0}, {2, 1, 0.1}})
    EXPECT_NEAR(value_at(u, {x, y, z}, 0.3), f(x, y, z, 0.3), 1e-12);
}

TEST(Table, ScatteredPointsConvergeAtSecondOrder)
{
  const auto f = [](const Point &p) { return std::sin(2 * p[0] + p[1] - p[2]); };
  std::mt19937 random(1);
  std::uniform_real_distribution<double> unit;
  for (const int dim : {2, 3})
  {
    const auto draw = [&] {
      return Point{unit(random), unit(random), dim == 3 ? unit(random) : 0};
    };
    std::vector<double> errors;
    for (const int n : {500, 500 << dim})
    {
      std::string text = "x,y,z,u\n";
      Point p{};
      for (int row = 0; row < n; ++row)
      {
        p = draw();
        text += fmt::format("{},{},{},{}\n", p[0], p[1], p[2], f(p));
      }
      const Field u = read(text, dim).at(0).field;
      EXPECT_EQ(value_at(u, p), f(p));
      double &error = errors.emplace_back();
      for (int sample = 0; sample < 1000; ++sample)
      {
        p = draw();
        error += std::abs(value_at(u, p) - f(p));
      }
    }
    EXPECT_NEAR(std::log2(errors[0] / errors[1]), 2, 0.3) << dim;
  }
}

TEST(Table, ScatteredPointsOnThinCellsGiveALinearFunctionOfSpaceAndTime)
{
  std::string text = "% x y u @ t=0 u @ t=2\n";
  for (int i = 0; i <= 10; ++i)
    for (int j = 0; j <= 100; ++j)
    {
      const double y = 1e-4 * (j + 0.1 * (i % 3));
      text += fmt::format("{} {} {} {}\n", i, y, i + 100 * y, i + 100 * y + 2);
    }
  EXPECT_NEAR(value_at(read(text).at(0).field, {3.3, 0.005, 0}, 0.5), 4.3, 1e-6);
}

TEST(Table, ReadsWhatSpreadsheetsSave)
{
  // Each holds u = 0.5 + 1000 x + 2 y.
  for (const std::string &bytes : std::vector<std::string>{
           "x,y,u\n0,0,0.5\n1,0,1000.5\n0,1,2.5\n1,1,1002.5",
           "sep=;\nX;Y;u\n1;1;1.002,5\n0;0;0,5\n;;\n\n1;0;1 000,5\n0;1;2,5\n",
           ("Flow in x and y, run 2\n\n\"x\",\"y\",\"u\",\n0,0,\"0,5\",\n1,0,\"1000,5\",\n"
            "0,1,\"2,5\",\n1,1,\"1002,5\",\n"),
           (",x [m],y (m),u [m/s],note\n0,0,0,.5\n1,1,0,\"1,000.5\",\"a,\n\"\"b\"\"\"\n2,0,1,2.5\n"
            "3,1,1,1.0025E+03\n"),
           "# x  y  u\n 0  0  5d-1\n 1  0  1000.5\n\n# y = 1\n 0  1  2.5\n 1  1  1002.5\n",
           "x|y|u\nm|m|m/s\n0|0|0.5\n1|0|1'000.5\nx|y|u\n0|1|2.5\n1|1|1002.5\n1|1|1002.5\n",
           ("u,Points:0,Points:1,Points:2\n0.5,0,0,0\n1000.5,1,0,0\n2.5,0,1,0\n"
            "1002.5,0.9999999999987,1,0\n"),
           "\"x\" \"y\" \"u\"\n\"1\" 0 0 0.5\n\"2\" 1 0 1000.5\n\"3\" 0 1 2.5\n\"4\" 1 1 1002.5\n",
           "# x y u\n0,0,0.5\n1,0,1000.5\n#1,0,7\n0,1,2.5\n1,1,1002.5\n",
           "x,y,z,u\nm,m,m,1\n0,0,0,0.5\n1,0,1e-19,1000.5\n0,1,-3e-20,2.5\n1,1,0,1002.5\n",
           windows_bytes(u"x\ty\tu\n0\t0\t0,5\n1\t0\t1\u00A0000,5\n0\t1\t2,5\n1\t1\t1002,5\n")})
  {
    const TableVariable u = read(bytes).at(0);
    EXPECT_EQ(u.name, "u") << bytes;
    EXPECT_NEAR(value_at(u.field, {0.25, 0.5, 0}), 251.5, 1e-8) << bytes;
  }
}

TEST(Table, TellsDecimalsFromThousandsByTheRestOfTheFile)
{
  for (const auto &[text, value] : {std::pair{"x;u\n0;1,234\n0,5;1", 1.234},
                                    {"x;u\n0;1,234\n0.5;1", 1234.0},
                                    {"x;u\n0;1.234\n0,5;1", 1234.0},
                                    {"# x u\n0, 1.234\n1, 1.000", 1.234},
                                    {"x,u\n0,1.234\n1,1", 1.234}})
    EXPECT_EQ(value_at(read(text).at(0).field, {0, 0, 0}), value) << text;
  EXPECT_TRUE(refused("x;u\n0;1,234\n1;1", {"a.csv:2", "'1,234'", "ambiguous"}));
  EXPECT_TRUE(refused("x;u\n0;1.234\n1;1", {"ambiguous"}));
}

TEST(Table, ReadsNegativeNumbers)
{
  for (const char *cell : {"-1,5", "\u22121.5", "(1.5)", "1,5-"})
    EXPECT_EQ(value_at(read(std::string("x;u\n1;0\n0;") + cell).at(0).field, {0, 0, 0}), -1.5);
}

TEST(Table, TellsATemperatureFromTheTime)
{
  EXPECT_EQ(read("X,T,k\n0,300,1\n1,400,2").at(0).name, "T");
  const Field in_time = read("X,T,k\n0,0,1\n1,0,1\n0,2,3\n1,2,3").at(0).field;
  EXPECT_EQ(value_at(in_time, {0.5, 0, 0}, 1), 2);
  EXPECT_FALSE(read("Time,inflow\n0,1\n1,2").at(0).field.varies_in_space);
}

TEST(Table, ForgivesRoundOffAtTheRimOnly)
{
  const Field u = read("x,u\n0,1\n3.14159,2").at(0).field;
  EXPECT_EQ(value_at(u, {3.141592653589793, 7, 0}), 2);
  EXPECT_EQ(value_at(u, {-1e-16, 7, 0}), 1);
  EXPECT_TRUE(refuses([&] { value_at(u, {3.142, 7, 0}); }, {"a.csv", "x = 3.142", "outside"}));
}

TEST(Table, LeavesOutThePointsThatParaViewMarksInvalid)
{
  const Field u = read("x,u,vtkValidPointMask\n0,3,1\n1,5,1\n2,0,0\n3,0,0").at(0).field;
  EXPECT_EQ(value_at(u, {0.5, 0, 0}), 4);
  EXPECT_EQ(value_at(u, {1.5, 0, 0}), 5);
  EXPECT_TRUE(refuses([&] { value_at(u, {2.5, 0, 0}); }, {"a.csv", "x = 2.5", "invalid"}));
}

TEST(Table, ARepeatedTimeIsAJump)
{
  // Oldest first, newest first, and with rows that are written twice.
  for (const char *text :
       {"t,u\n0,7\n0,0.1\n0.3,0.7\n0.3,5\n1,5\n1,-1", "t,u\n1,-1\n1,5\n0.3,5\n0.3,0.7\n0,0.1\n0,7",
        "t,u\n0,7\n0,0.1\n0.3,0.7\n0.3,0.7\n0.3,5\n0.3,5\n1,5\n1,-1"})
  {
    const Field u = read(text).at(0).field;
    for (const auto &[time, before, after] :
         {std::tuple{0.0, 7.0, 0.1}, {0.3, 0.7, 5.0}, {1.0, 5.0, -1.0}})
    {
      EXPECT_EQ(value_at(u, {}, std::nextafter(time, -1)), before) << text;
      EXPECT_EQ(value_at(u, {}, time), after) << text;
    }
    EXPECT_NEAR(value_at(u, {}, 0.15), 0.4, 1e-15) << text;
  }
}

TEST(Table, JumpsInTimeAtSomeOrAllPlaces)
{
  // u = x t before t = 1, and 3 x from then on. Time by time, place by place, and x = 0 only once.
  for (const char *text :
       {"t,x,u\n0,0,0\n0,1,0\n1,0,0\n1,1,1\n1,0,0\n1,1,3\n2,0,0\n2,1,3",
        "t,x,u\n0,1,0\n1,1,1\n1,1,3\n2,1,3\n0,0,0\n1,0,0\n1,0,0\n2,0,0",
        "t,x,u\n0,0,0\n0,1,0\n1,0,0\n1,1,1\n1,1,3\n2,0,0\n2,1,3",
        "t,x,u\n0,0,0\n0,1,0\n1,0,0\n1,1,1\n1,0,0\n1,1,3\n1,1,3\n2,0,0\n2,1.0000000000001,3"})
  {
    const Field u = read(text).at(0).field;
    EXPECT_EQ(value_at(u, {0.5, 0, 0}, 0.5), 0.25) << text;
    EXPECT_EQ(value_at(u, {0.5, 0, 0}, std::nextafter(1.0, 0)), 0.5) << text;
    EXPECT_EQ(value_at(u, {0.5, 0, 0}, 1), 1.5) << text;
  }
}

TEST(Table, RefusesWhatOnlyLooksLikeAJump)
{
  EXPECT_TRUE(refused("t,u\n0,0\n1,1\n1,2\n1,3", {"a.csv:5", "line 4", "two rows"}));
  EXPECT_TRUE(refused("t,u\n0,0\n1,1\n0,2\n1,3", {"a.csv:4", "line 2", "order of time"}));
  EXPECT_TRUE(refused("t,x,u\n0,0,1\n0,1,1\n0,1,2\n1,0,1\n1,1,1\n1,1,2", {"not in space"}));
  EXPECT_TRUE(refused("t,x,u\n0,0,1\n0,1,1\n0,1,2", {"a.csv:4", "another value"}));
  // A row is missing, and two of the times are close.
  EXPECT_TRUE(refused("t,x,u\n0,0,0\n0,1,0\n1e9,0,1\n1e9,1,1\n1000000060,0,2", {"a.csv"}));
}

TEST(Table, NamesTheFault)
{
  EXPECT_TRUE(refused("id,x,u,note\nA,0,1,\n#2,0.5,50,ok\nC,1,2,", {"a.csv:3", "ambiguous"}));
  EXPECT_TRUE(refused(",x,u\nA,0,1\n#2,0.5,50\nC,1,2", {"a.csv:3", "ambiguous"}));
  EXPECT_TRUE(refused("x,u\n0,1\n####,#####\n1,2", {"a.csv:3"}));
  EXPECT_TRUE(refused("x,u\n0,1\n#NAME?,50\n1,2", {"a.csv:3"}));
  EXPECT_TRUE(refused("\"x\";\"u\"\n\"0\";\"1\";\"7\"", {"no header"}));
  EXPECT_TRUE(refused("x_m,u\n0,1\n1,2", {"called x, y, z or t"}));
  EXPECT_TRUE(refused("t,u\n00:00,1\n00:10,2", {"plain numbers"}));
  EXPECT_TRUE(refused("id,x,u\nA,0,1\n#2,0.5,50\nC,1,2", {"a.csv:3", "'#2'", "ambiguous"}));
  EXPECT_TRUE(refused("x,u\n0,1\n####,50\n1,2", {"a.csv:3", "'####'"}));
  EXPECT_TRUE(refused("", {"header"}));
  EXPECT_TRUE(refused("0,1\n1,2", {"header"}));
  EXPECT_TRUE(refused("x,u\n", {"numbers"}));
  EXPECT_TRUE(refused("x,y\n0,0", {"no column besides"}));
  EXPECT_TRUE(refused("x,u,u\n0,1,2", {"two columns"}));
  EXPECT_TRUE(refused("x,u\n0,1\n\n1,n/a", {"a.csv:4", "'u'", "'n/a'"}));
  EXPECT_TRUE(refused("t,u\n0,nan\n1,1", {"a.csv:2", "'nan'"}));
  EXPECT_TRUE(refused("x,u\n0,nan\n1,1", {"'u'", "x = 0", "NaN"}));
  EXPECT_TRUE(refused("x,u\n0,1\nnan,1", {"a.csv:3", "'x'"}));
  EXPECT_TRUE(refused("x,u\nO,1\n1,1", {"a.csv:2", "'x'"}));
  EXPECT_TRUE(refused("u,x\n1,0\n#DIV/0!,1\n1,2", {"a.csv:3"}));
  EXPECT_TRUE(refused("x,u\n0,1\n1", {"a.csv:3", "nothing"}));
  EXPECT_TRUE(refused("x,u\n0,a\n1,b", {"'u'", "no numbers"}));
  EXPECT_TRUE(refused("x,u\n0,0,5\n1,1,5", {"a.csv:2", "decimal commas"}));
  EXPECT_TRUE(refused("x,u\n0,1\n1,1\n0,2", {"a.csv:4", "line 2"}));
  EXPECT_TRUE(refused("x,t,u\n0,0,1\n1,0,1\n1,1,1", {"x = 0, t = 1", "missing"}));
  EXPECT_TRUE(refused("x,t,u\n0,0,1\n1,1,1\n2,2,1", {"rectangular"}));
  EXPECT_TRUE(refused("x,y,u\n5,5,1\n6,5,1\n5,6,1", {"outside the table's scattered"}));
  EXPECT_TRUE(refused("z,u\n0,1\n1,2", {"Dimension"}));
}

#include "helpers.h"

#include <bmz/input/parameters.h>

#include <cmath>

using namespace bmz;
using namespace bmz::testing;

namespace
{
using Assignments = std::initializer_list<std::string_view>;
using Cells = std::array<unsigned, 3>;
constexpr double inf = std::numeric_limits<double>::infinity();

Settings with(Assignments assignments)
{
  Parameters parameters;
  for (const std::string_view assignment : assignments)
    parameters.set(assignment);
  return parameters.settings();
}

::testing::AssertionResult settings_refused(Assignments assignments,
                                            std::initializer_list<std::string_view> words)
{
  return refuses([&] { with(assignments); }, words);
}
} // namespace

TEST(Settings, DefaultsSuitBothDimensions)
{
  const Settings plane = with({}), space = with({"Dimension = 3"});
  EXPECT_TRUE(plane.time.steady());
  EXPECT_EQ(plane.mesh.upper, (Point{1, 1, 0}));
  EXPECT_EQ(plane.method.zoom_factor, 4);
  EXPECT_EQ(plane.method.patches, Patches::exact);
  EXPECT_EQ(space.mesh.upper, (Point{1, 1, 1}));
  EXPECT_EQ(space.mesh.cells, (Cells{32, 32, 32}));
  EXPECT_EQ(space.method.zoom_factor, 3);
  EXPECT_EQ(space.method.patches, Patches::mirrored);
}

TEST(Settings, NumbersAreExpressionsInTheConstants)
{
  const Settings settings =
      with({"Constants = eps=1/100, a = 0,5, N = max(1, 20); T = a*pi,", "Mesh/Cells = 2*N, 1/eps",
            "Time/End time = 4*T", "Time/Step = 0,25"});
  EXPECT_EQ(settings.constants[0], std::pair(std::string("eps"), 0.01));
  EXPECT_EQ(settings.mesh.cells, (Cells{40, 100, 1}));
  EXPECT_DOUBLE_EQ(settings.time.end_time, 2 * std::acos(-1.0));
  EXPECT_EQ(settings.time.step, 0.25);

  EXPECT_TRUE(settings_refused({"Constants = a = 1, a = 2"}, {"twice"}));
  EXPECT_TRUE(settings_refused({"Constants = a = 2*E, E = 5"}, {"before"}));
  EXPECT_TRUE(settings_refused({"Constants = x = 1"}, {"coordinate"}));
  EXPECT_TRUE(settings_refused({"Constants = a = x"}, {"Constants: a", "constant"}));
  EXPECT_TRUE(settings_refused({"Constants = a = 1, 5"}, {"name = value"}));
  EXPECT_TRUE(settings_refused({"Constants = a = 1 b = 2"}, {"'b'"}));
  EXPECT_TRUE(settings_refused({"Mesh/Cells = 2.5"}, {"whole number"}));
}

TEST(Settings, ReadsVectorsAsPeopleWriteThem)
{
  for (const char *text : {"2, 0.5", "2,0.5", "2; 0,5", "2, 0,5", "2,0, 0,5", "(2, 1/2)", "2 0.5"})
    EXPECT_EQ(with({std::string("Mesh/Upper corner = ") + text}).mesh.upper, (Point{2, 0.5, 0}))
        << text;
  EXPECT_EQ(with({"Mesh/Upper corner = 0,05"}).mesh.upper, (Point{0.05, 0.05, 0}));
  for (const char *text : {"8,4", "8x4", "8 × 4"})
    EXPECT_EQ(with({std::string("Mesh/Cells = ") + text}).mesh.cells, (Cells{8, 4, 1})) << text;
  EXPECT_TRUE(settings_refused({"Mesh/Cells = 1,024"}, {"ambiguous"}));
  EXPECT_TRUE(settings_refused({"Mesh/Cells = 1, 2, 3"}, {"2 components"}));
  EXPECT_TRUE(settings_refused({"Mesh/Lower corner = 0, 1"}, {"Upper corner", "y runs"}));
}

TEST(Settings, ReadsProbesLinesAndCircles)
{
  const Settings settings =
      with({"Output/Probes = 0.5, 0.25; 0,9, 0,1;", "Output/Lines = mid line: 0, 0.5, 1, 0.5, 11",
            "Mesh/Circles = hole, 7: 1, 2, 0.5"});
  EXPECT_EQ(settings.output.probes, (std::vector<Point>{{0.5, 0.25, 0}, {0.9, 0.1, 0}}));
  EXPECT_EQ(settings.output.lines.at(0).name, "mid line");
  EXPECT_EQ(settings.output.lines.at(0).to, (Point{1, 0.5, 0}));
  EXPECT_EQ(settings.output.lines.at(0).n_points, 11U);
  EXPECT_EQ(settings.mesh.circles.at(1).part.text, "7");
  EXPECT_EQ(settings.mesh.circles.at(1).center, (Point{1, 2, 0}));
  EXPECT_EQ(settings.mesh.circles.at(1).radius, 0.5);
  EXPECT_EQ(with({"Output/Probes = 0.5; 0.25"}).output.probes.at(0), (Point{0.5, 0.25, 0}));
  EXPECT_TRUE(settings_refused({"Output/Probes = 0.5"}, {"2 components"}));
  EXPECT_TRUE(settings_refused({"Output/Lines = a: 0,0,1,1,2; a: 0,0,1,1,2"}, {"name"}));
  EXPECT_TRUE(settings_refused({"Mesh/Circles = a: 0, 0, 0"}, {"radius"}));
}

TEST(Settings, ReadsBounds)
{
  for (const auto &[text, low, high] : {std::tuple{"0, 1", 0.0, 1.0},
                                        {"-inf, 2", -inf, 2.0},
                                        {"0,Inf", 0.0, inf},
                                        {"0,", 0.0, inf},
                                        {"", -inf, inf}})
  {
    const MethodSettings method = with({std::string("Method/Bounds = ") + text}).method;
    EXPECT_EQ(std::pair(method.low, method.high), std::pair(low, high)) << text;
    EXPECT_FALSE(method.auto_bounds) << text;
  }
  EXPECT_TRUE(with({}).method.auto_bounds);
  EXPECT_TRUE(settings_refused({"Method/Bounds = 1, 0"}, {"below"}));
  EXPECT_TRUE(settings_refused({"Method/Bounds = inf, 0"}, {"below"}));
  EXPECT_TRUE(settings_refused({"Method/Bounds = 0"}, {"low, high"}));
}

TEST(Settings, MatchesTheFileWithTheShape)
{
  using Domain = MeshSettings::Domain;
  EXPECT_EQ(with({"Mesh/File = m.msh"}).mesh.domain, Domain::file);
  EXPECT_EQ(with({"Mesh/File = m.msh", "Mesh/Shape = l"}).mesh.domain, Domain::l_shape);
  EXPECT_TRUE(settings_refused({"Mesh/Shape = box", "Mesh/File = m.msh"}, {"'file'"}));
  EXPECT_TRUE(settings_refused({"Mesh/Shape = file"}, {"Mesh/File"}));
  EXPECT_TRUE(settings_refused({"Mesh/Shape = L", "Mesh/Cells = 4, 5"}, {"even"}));
}

TEST(Settings, TwoBubblesBelongToBmz)
{
  const std::string_view two = "Method/Bubbles per edge = 2";
  EXPECT_EQ(with({two}).method.bubbles_per_edge, 2);
  EXPECT_EQ(with({two, "Method/Name = supg"}).method.bubbles_per_edge, 1);
  EXPECT_TRUE(settings_refused({two, "Method/Name = rfbe"}, {"rfbe"}));
}

TEST(Settings, RefusesByNameWhat1DAnd3DLack)
{
  for (const auto &[assignment, name] : {std::pair{"Mesh/Cell type = triangle", "triangles"},
                                         {"Mesh/Shape = L", "L shape"},
                                         {"Method/Name = rfbe", "rfbe"},
                                         {"Method/Bubbles per edge = 2", "two bubbles"},
                                         {"Method/Patches = exact", "exact patches"}})
  {
    EXPECT_TRUE(settings_refused({"Dimension = 1", assignment}, {"1D", name}));
    EXPECT_TRUE(settings_refused({"Dimension = 3", assignment}, {"3D", name}));
  }
  EXPECT_TRUE(settings_refused({"Dimension = 1", "Mesh/File = m.msh"}, {"1D", "mesh files"}));
}

TEST(Settings, HasLimits)
{
  for (const char *assignment :
       {"Mesh/Cells = 65536", "Mesh/Cells = 4294967297", "Mesh/Cells = -1", "Mesh/Refinements = 64",
        "Mesh/Refinements = 15", "Mesh/Levels = 16", "Mesh/Levels = 0", "Method/Zoom factor = 2",
        "Method/Zoom factor = 65", "Method/Cache size = -1", "Time/End time = 1e30",
        "Output/Subdivisions = 1000", "Output/Lines = a: 0, 0, 1, 1, 1e9", "Dimension = 4"})
    EXPECT_TRUE(settings_refused({assignment}, {"limit"})) << assignment;
  EXPECT_TRUE(settings_refused({"Dimension = 3", "Method/Zoom factor = 9"}, {"limit of 8"}));
  EXPECT_TRUE(settings_refused({"Time/End time = 1", "Time/Step = 0"}, {"positive"}));
}

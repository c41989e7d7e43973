#include "helpers.h"

#include <bmz/input/declarations.h>

#include <algorithm>
#include <set>

using namespace bmz;
using namespace bmz::testing;

namespace
{
using Changes = std::vector<std::string>;
using Parts = std::set<std::string>;

/// Another value for a parameter, and the part of the fingerprint that it changes.
struct Change
{
  std::string key, value, part;
};

const std::string own = "its own", none;
/// tests/unit/mesh/checksum.cc shows that these change the mesh's checksum.
const std::string through_the_mesh;

const std::vector<Change> changes{{"Dimension", "3", own},
                                  {"Constants", "k = 3, last = 1", "the constant k"},
                                  {"Species", "A, B", own},

                                  {"Mesh/Shape", "L", through_the_mesh},
                                  {"Mesh/Active", "x < 0.5", through_the_mesh},
                                  {"Mesh/Lower corner", "-1", through_the_mesh},
                                  {"Mesh/Upper corner", "2", through_the_mesh},
                                  {"Mesh/Cells", "8", through_the_mesh},
                                  {"Mesh/Grading", "2", through_the_mesh},
                                  {"Mesh/Breaks", "0.3", through_the_mesh},
                                  {"Mesh/Regions", "a: x < 0.5", own},
                                  {"Mesh/Cell type", "triangle", through_the_mesh},
                                  {"Mesh/File", "m.msh", through_the_mesh},
                                  {"Mesh/Arrays", "n: 0.3, a.csv", through_the_mesh},
                                  {"Mesh/Refinements", "1", through_the_mesh},
                                  {"Mesh/Levels", "2", own},
                                  {"Mesh/Circles", "hole: 0, 0, 1", own},
                                  {"Mesh/Coordinates", "axisymmetric", own},
                                  {"Mesh/Wall layers", "off", own},

                                  {"Equation/Capacity", "2", own},
                                  {"Equation/Diffusion", "2", own},
                                  {"Equation/Dispersivity", "1; 0.1", own},
                                  {"Equation/Partition", "2", own},
                                  {"Equation/Velocity", "1; 0", own},
                                  {"Equation/Reaction", "1", own},
                                  {"Equation/Source", "k * y", own},
                                  {"Equation/Reactions", "u -> : u", own},
                                  {"Equation/Storage", "2*u", own},
                                  {"Equation/Mobile", "false", own},
                                  {"Equation/Initial value", "x", own},
                                  {"Equation/Exact solution", "last * x", none},
                                  {"Equation/Form", "conservative", own},
                                  {"Equation/Point sources", "0, 0: 1", own},
                                  {"Equation/Wells", "0, 0: 1, 2", own},
                                  {"Equation/Fixed values", "all: 1", own},
                                  {"Equation/Loading", "all: 1", own},
                                  {"Equation/Tables", "a.csv", "the tables"},

                                  {"Flow/Model", "darcy", own},
                                  {"Flow/Times", "all", through_the_mesh},
                                  {"Flow/Cycle", "true", own},
                                  {"Flow/Closed", "top", own},
                                  {"Flow/Conductivity", "2", own},
                                  {"Flow/Head", "left: 1", own},
                                  {"Flow/Discharge", "left: 1", own},
                                  {"Flow/Resistance", "wall: 1", own},
                                  {"Flow/Recharge", "1", own},

                                  {"Boundary/Parts", "inlet: x < 0.1", own},
                                  {"Boundary/Dirichlet", "all: 0", "the boundary conditions"},
                                  {"Boundary/Neumann", "all: 0", "the boundary conditions"},
                                  {"Boundary/Robin", "all: 1, 0", "the boundary conditions"},
                                  {"Boundary/Open", "all: 0", "the boundary conditions"},
                                  {"Boundary/Flux", "all: 0", "the boundary conditions"},
                                  {"Boundary/Wall reactions", "top: u -> : u", own},
                                  {"Boundary/Periodic", "left: right", own},
                                  {"Boundary/Interfaces", "wall: a, b", own},
                                  {"Boundary/Inner surfaces", "off", none},
                                  {"Boundary/Resistance", "wall: 1", own},

                                  {"Method/Name", "supg", own},
                                  {"Method/Zoom factor", "5", own},
                                  {"Method/Zoom depth", "full", own},
                                  {"Method/Data", "interpolated", own},
                                  {"Method/Patches", "mirrored", own},
                                  {"Method/Bubbles per edge", "2", own},
                                  {"Method/Bounds", "0, inf", own},
                                  {"Method/Share levels", "false", "the sharing of levels"},
                                  {"Method/Cache size", "1", none},
                                  {"Method/Bubble file", "bubbles.bin", none},

                                  {"Time/End time", "2", none},
                                  {"Time/Step", "0.02", own},
                                  {"Time/Scheme", "bdf2", own},
                                  {"Time/Tolerance", "1e-3", own},
                                  {"Time/Stops", "0.5", none},
                                  {"Time/Checkpoint interval", "3", none},

                                  {"Adaptivity/Cycles", "2", own},
                                  {"Adaptivity/Most cells", "1000", none},
                                  {"Adaptivity/Interval", "2", none},

                                  {"Output/Directory", "elsewhere", none},
                                  {"Output/OpenFOAM field", "T", none},
                                  {"Output/Fields", "false", none},
                                  {"Output/Subdivisions", "2", none},
                                  {"Output/Cell means", "true", none},
                                  {"Output/Interval", "2", none},
                                  {"Output/Probes", "0.5, 0.5", none},
                                  {"Output/Lines", "cut: 0, 0, 1, 1, 5", none},
                                  {"Output/Walls", "left", none},
                                  {"Output/Wells", "PUMPS", own},
                                  {"Output/Error margin", "1", none}};

class Fingerprints : public ::testing::Test
{
protected:
  Fingerprints()
  {
    folder.write("a.csv", "t,cin\n0,0\n1,2\n");
    folder.write("copy.csv", "t,cin\n0,0\n1,2\n");
    folder.write("b.csv", "x,w\n0,1\n1,2\n");
  }

  Fingerprint of(const Changes &assignments) const
  {
    Parameters parameters;
    parameters.mesh_facts.is_aquifer = true;
    parameters.read_text("set Constants = k = 2, last = 1\n"
                         "set Equation/Diffusion = 1\n"
                         "set Equation/Source = k * x\n"
                         "set Time/End time = last\n",
                         folder.path + "/test.prm");
    for (const std::string &assignment : assignments)
      parameters.set(assignment);
    return trace_parameters(parameters.settings()).finish();
  }

  Parts differing(const Changes &these, const Changes &those) const
  {
    const Fingerprint a = of(these), b = of(those);
    std::vector<std::pair<std::string, std::uint32_t>> unshared;
    std::set_symmetric_difference(a.begin(), a.end(), b.begin(), b.end(),
                                  std::back_inserter(unshared));
    Parts parts;
    for (const auto &part : unshared)
      parts.insert(part.first);
    return parts;
  }

  Folder folder;
};
} // namespace

TEST_F(Fingerprints, EveryParameterIsTried)
{
  for (const std::string &key : Parameters::keys())
    EXPECT_TRUE(
        std::any_of(changes.begin(), changes.end(), [&](const Change &c) { return c.key == key; }))
        << key << " needs a row in the table of changes.";
}

TEST_F(Fingerprints, ChangeWithWhatDecidesTheSolutionAndWithNothingElse)
{
  for (const auto &[key, value, part] : changes)
  {
    const Parts parts = differing({}, {fmt::format("{} = {}", key, value)});
    if (part.empty())
      EXPECT_EQ(parts, Parts{}) << key;
    else
      EXPECT_EQ(parts.count(part == own ? key : part), 1U) << key;
  }
}

TEST_F(Fingerprints, MeaningCountsAndSpellingDoesNot)
{
  EXPECT_EQ(differing({}, {"Equation/Source = k*x", "Constants = last = 5, k = 4/2",
                           "Time/Step = 1/100", "Method/Zoom factor = 4"}),
            Parts{});
  EXPECT_EQ(differing({"Equation/Tables = a.csv"}, {"Equation/Tables = copy.csv"}), Parts{});
  EXPECT_EQ(differing({"Equation/Tables = a.csv"}, {"Equation/Tables = b.csv"}),
            Parts{"the tables"});
  const std::string dirichlet = "Boundary/Dirichlet = all: 0", robin = "Boundary/Robin = all: 1, 0";
  EXPECT_EQ(differing({dirichlet, robin}, {robin, dirichlet}), Parts{"the boundary conditions"});
  EXPECT_EQ(differing({"Mesh/Levels = 2"}, {"Mesh/Levels = 2", "Time/End time = 2"}),
            Parts{"Time/End time"});
}

TEST_F(Fingerprints, Version1StaysAsItsCheckpointsHaveIt)
{
  // From the header of a checkpoint that bmz 1.0.0 wrote for this problem.
  const Fingerprint stored{{"Boundary/Parts", 4201256706U},
                           {"Dimension", 450215437U},
                           {"Equation/Diffusion", 579113860U},
                           {"Equation/Initial value", 4108050209U},
                           {"Equation/Reaction", 4108050209U},
                           {"Equation/Source", 4108050209U},
                           {"Equation/Velocity", 3229845793U},
                           {"Mesh/Levels", 450215437U},
                           {"Method/Bounds", 3751318094U},
                           {"Method/Bubbles per edge", 2212294583U},
                           {"Method/Name", 4108050209U},
                           {"Method/Patches", 4108050209U},
                           {"Method/Zoom factor", 4088798008U},
                           {"Time/End time", 4096600868U},
                           {"Time/Scheme", 4108050209U},
                           {"Time/Step", 1831107230U},
                           {"the boundary conditions", 960208176U},
                           {"the constant K", 2180199828U},
                           {"the sharing of levels", 4261170317U},
                           {"the tables", 1033882062U}};
  Parameters parameters;
  parameters.read_text("set Constants = K = 0.1, last = 0.02\n"
                       "set Mesh/Levels = 2\n"
                       "set Mesh/Wall layers = off\n"
                       "set Method/Zoom depth = full\n"
                       "set Method/Data = interpolated\n"
                       "set Equation/Diffusion = K * w\n"
                       "set Equation/Velocity = 1; 0\n"
                       "set Equation/Tables = a.csv, b.csv\n"
                       "set Boundary/Parts = inlet: x < 0.01\n"
                       "set Boundary/Robin = top: 1, 2\n"
                       "set Boundary/Dirichlet = inlet: cin\n"
                       "set Boundary/Neumann = all: 0\n"
                       "set Method/Bounds = 0, inf\n"
                       "set Time/End time = last\n"
                       "set Time/Scheme = crank-nicolson\n",
                       folder.path + "/test.prm");
  EXPECT_EQ(trace_parameters(parameters.settings()).finish(), stored);
}

TEST(Trace, TheValueThatOlderCheckpointsImplyLeavesNone)
{
  const auto parts = [](double number, const char *expression)
  {
    Trace trace;
    trace.begin("later");
    trace.add_unless(number, 0.0);
    trace.add_expression(expression, "1");
    return std::move(trace).finish().size();
  };
  EXPECT_EQ(parts(0, " 1"), 0U);
  EXPECT_EQ(parts(1e-3, "1"), 1U);
  EXPECT_EQ(parts(0, "2"), 1U);
}

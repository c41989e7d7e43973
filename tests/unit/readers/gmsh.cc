#include <bmz/input/input_file.h>
#include <bmz/readers/gmsh.h>
#include <bmz/readers/mesh_file.h>

#include "../mesh/samples.h"
#include "mutations.h"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/core.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <set>

namespace bmz
{
namespace
{
/// Two unit squares: clockwise triangles beside counterclockwise quadrilaterals.
const char *const two_squares = R"(
Point(1) = {0, 0, 2}; Point(2) = {1, 0, 2}; Point(3) = {2, 0, 2};
Point(4) = {2, 1, 2}; Point(5) = {1, 1, 2}; Point(6) = {0, 1, 2}; Point(7) = {5, 5, 5};
For k In {1:6}
  Line(k) = {k, k % 6 + 1};
EndFor
Line(7) = {2, 5};
Curve Loop(1) = {-6, -5, -7, -1}; Plane Surface(1) = {1};
Curve Loop(2) = {2, 3, 4, -7}; Plane Surface(2) = {2};
Transfinite Curve{:} = 4; Transfinite Surface{:}; Recombine Surface{2};
Physical Point("far", 1) = {7};
Physical Curve("in let", 1) = {-6}; Physical Curve(20) = {6, 1, 2}; Physical Curve("seam", 3) = {7};
Physical Surface("all", 1) = {1, 2}; Physical Surface("rock", 2) = {2};
)";

std::string scratch_stem()
{
  return ::testing::TempDir() + "bmz-gmsh-" + std::to_string(getpid());
}

/// The file that the program gmsh makes of @p geometry.
std::string run_gmsh(const std::string &geometry, const std::string &options)
{
  const std::string stem = scratch_stem();
  std::ofstream(stem + ".geo") << geometry << '\n';
  const std::string command =
      "gmsh -v 0 -2 " + options + " '" + stem + ".geo' -o '" + stem + ".msh'";
  EXPECT_EQ(std::system(command.c_str()), 0) << command;
  std::string content = read_file(stem + ".msh", "", 1 << 24);
  std::filesystem::remove(stem + ".geo");
  std::filesystem::remove(stem + ".msh");
  return content;
}

class GmshProgram : public ::testing::Test
{
  void SetUp() override
  {
    if (std::system("command -v gmsh > /dev/null") != 0)
      GTEST_SKIP() << "gmsh is not installed";
  }
};

CoarseMesh parse(const std::string &content)
{
  return make_coarse_mesh(parse_gmsh(content, "a.msh"));
}

void expect_refusal(const std::string &content, const char *words)
{
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words, samples::refusal([&] { parse(content); }));
}

/// The sum of a variable over the cells' centres.
double total(const CoarseMesh &mesh, const std::string &name)
{
  double result = 0;
  for (const Variable &variable : mesh.variables)
    for (std::uint32_t c = 0; c < mesh.cells.size() && variable.name == name; ++c)
    {
      const CellMap map(mesh.cells[c].shape, mesh.vertices.data(), mesh.cells[c].vertices.data());
      const Point p = map.position(map.cell.center());
      double value = 0;
      variable.field.evaluate({1, &p, &c, 0}, &value);
      result += value;
    }
  return result;
}

std::map<std::string, int> faces_by_part(const CoarseMesh &mesh)
{
  std::map<std::string, int> faces;
  for (const BoundaryFace &face : mesh.boundary)
    for (const int part : mesh.part_sets[face.part_set])
      ++faces[mesh.parts[part].name + "=" + mesh.parts[part].number];
  return faces;
}

TEST_F(GmshProgram, AllFormatsGiveTheSameMesh)
{
  for (const std::string format : {"msh22", "msh41", "msh22 -bin", "msh41 -bin"})
    for (const char *extra : {"", " -save_parametric", " -part 2"})
    {
      SCOPED_TRACE(format + extra);
      const CoarseMesh mesh = parse(run_gmsh(two_squares, "-format " + format + extra));
      EXPECT_EQ(mesh.cells.size(), 18U + 9);
      EXPECT_EQ(mesh.vertices.size(), 7U * 4);
      EXPECT_EQ(mesh.boundary.size(), 18U);
      EXPECT_EQ(faces_by_part(mesh), (std::map<std::string, int>{{"in let=1", 3}, {"20=20", 9}}));
      EXPECT_EQ(total(mesh, "region:all"), 27);
      EXPECT_EQ(total(mesh, "region:rock"), 9);
    }
}

TEST_F(GmshProgram, ViewsAreReadInAllFormats)
{
  for (const std::string version : {"2.2", "4.1"})
    for (const std::string binary : {"0", "1"})
    {
      const std::string path = scratch_stem() + "-view.msh";
      run_gmsh(fmt::format("{}Mesh 2; Plugin(NewView).NumComp = 3; Plugin(NewView).Value = 2.5;"
                           "Plugin(NewView).Run; View[0].Name = \"v\"; Mesh.MshFileVersion = {}; "
                           "Mesh.Binary = {}; Save View[0] \"{}\";",
                           two_squares, version, binary, path),
               "");
      EXPECT_NEAR(total(make_coarse_mesh(read_mesh_file({path, ""})), "v_y"), 27 * 2.5, 1e-12);
      std::filesystem::remove(path);
    }
}

TEST_F(GmshProgram, AFileCutAnywhereIsRefused)
{
  for (const std::string format : {"msh22", "msh41", "msh22 -bin", "msh41 -bin"})
  {
    const std::string content = run_gmsh(two_squares, "-format " + format);
    for (std::size_t size = 0; size + 1 < content.size(); ++size)
      EXPECT_THROW(parse(content.substr(0, size)), InputError) << format << ", " << size;
    expect_refusal(content.substr(0, content.size() / 2), "cut off");
  }
}

TEST_F(GmshProgram, UnsupportedMeshesAreNamed)
{
  expect_refusal(run_gmsh(two_squares, "-order 3"), "higher-order");
  expect_refusal(run_gmsh(two_squares, "-format msh40"), "MSH 4 is not supported");
  expect_refusal(
      run_gmsh("SetFactory(\"OpenCASCADE\"); Box(1) = {0, 0, 0, 1, 1, 1};", "-3 -order 3"),
      "higher-order");
  const std::string square = "SetFactory(\"OpenCASCADE\"); Rectangle(1) = {0, 0, 0, 1, 1};";
  expect_refusal(run_gmsh(square + "Physical Curve(1) = {1};", ""), "Physical Surface");
  expect_refusal(run_gmsh(square + "Rectangle(2) = {1, 0, 0, 1, 1};", ""), "duplicated nodes");
  expect_refusal(run_gmsh(square + "Disk(2) = {0.5, 0.5, 0, 0.2};", ""), "overlaps");
  EXPECT_TRUE(parse(run_gmsh(square, "")).parts.empty());
}

/// A hexahedron and two prisms, below pyramids and tetrahedra.
const char *const mixed_solids = R"(
Point(1) = {0, 0, 0}; Extrude{1, 0, 0}{Point{1}; Layers{1};}
a[] = Extrude{0, 1, 0}{Curve{1}; Layers{1}; Recombine;};
b[] = Extrude{0, 1, 0}{Curve{a[0]}; Layers{1};};
c[] = Extrude{0, 0, 1}{Surface{a[1], b[1]}; Layers{1}; Recombine;};
d[] = Extrude{0, 0, 1}{Surface{c[0]};};
Mesh.MeshSizeMin = 1;
Physical Point("corner", 1) = {1}; Physical Curve("rim", 1) = {1};
Physical Surface("floor", 1) = {a[1], b[1]}; Physical Surface(2) = {a[1]};
Physical Volume("all", 1) = {c[1], c[7], d[1]}; Physical Volume("cube", 2) = {c[1]};
)";

TEST_F(GmshProgram, AllFormatsGiveTheSameSolids)
{
  std::set<std::size_t> sizes;
  for (const std::string format : {"msh22", "msh41 -bin", "msh22 -bin -order 2", "msh41 -part 2",
                                   "msh41 -order 2 -setnumber Mesh.SecondOrderIncomplete 1"})
  {
    SCOPED_TRACE(format);
    const CoarseMesh mesh = parse(run_gmsh(mixed_solids, "-3 -format " + format));
    sizes.insert(mesh.cells.size());
    EXPECT_EQ(faces_by_part(mesh), (std::map<std::string, int>{{"floor=1", 4}, {"2=2", 2}}));
    EXPECT_EQ(mesh.other_groups, (std::vector<std::string>{"corner", "rim", "all", "cube"}));
    EXPECT_EQ(total(mesh, "region:all"), mesh.cells.size());
    EXPECT_EQ(total(mesh, "region:cube"), 6);
  }
  EXPECT_EQ(sizes.size(), 1U);
}

TEST_F(GmshProgram, SeededMutationsOfSolidsGiveAMeshOrAnInputError)
{
  for (const std::string format : {"msh22", "msh41"})
    samples::expect_mutations_handled(parse_gmsh, run_gmsh(mixed_solids, "-3 -format " + format),
                                      1000);
}

const std::string triangle = R"($MeshFormat
2.2 0 8
$EndMeshFormat
$Comments
$Nodes are sparse
$EndComments
$Nodes
3
900000000000 0 0 0
5 3 0 0
70 0 3 0
$EndNodes
$Elements
1
8 2 0 5 70 900000000000
$EndElements
)";

std::string node_data(const std::string &step)
{
  return "$NodeData\n1\n\"a\"\n1\n0.0\n3\n" + step + "\n3\n3\n" +
         "5 1 10 0\n70 2 20 0\n900000000000 6 60 0\n$EndNodeData\n";
}

TEST(Gmsh, TextMayComeFromWindows)
{
  const std::string content = triangle + node_data("0");
  const std::string crlf = boost::replace_all_copy(content, "\n", "\r\n");
  EXPECT_EQ(checksum(parse(crlf)), checksum(parse(content)));
  EXPECT_EQ(checksum(parse("\xef\xbb\xbf" + crlf)), checksum(parse(content)));
}

TEST(Gmsh, NodeDataBecomeVariables)
{
  const CoarseMesh mesh = parse(triangle + node_data("0"));
  EXPECT_NEAR(total(mesh, "a_x"), 3, 1e-14);
  EXPECT_NEAR(total(mesh, "a_y"), 30, 1e-13);
  const CoarseMesh unsteady = parse(triangle + node_data("0") + node_data("1"));
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "several time steps",
                      samples::refusal([&] { total(unsteady, "a_x"); }));
}

TEST(Gmsh, DamageIsNamedWithItsLine)
{
  const auto damaged = [](const char *good, const char *bad)
  { return boost::replace_first_copy(triangle, good, bad); };
  expect_refusal(damaged("\n3\n", "\n2000000000\n"), "a.msh:8: in $Nodes: 2000000000 entries");
  expect_refusal(damaged("\n3\n", "\n-3\n"), "-3 entries");
  expect_refusal(damaged("\n3\n", "\n4\n"), "holds less");
  expect_refusal(damaged("\n3\n", "\n2\n"), "holds more");
  expect_refusal(damaged("5 3 0", "5 3,0 0"), "a.msh:10: in $Nodes: expected a number");
  expect_refusal(damaged("5 3 0", "5 nan 0"), "node 5 has a coordinate that is not finite");
  expect_refusal(damaged("5 3 0", "70 3 0"), "node 70 is defined twice");
  expect_refusal(damaged("0 5 70", "0 6 70"), "element 8 uses node 6");
  expect_refusal("Point(1) = {0, 0, 0};", "not a Gmsh mesh");
}
} // namespace
} // namespace bmz

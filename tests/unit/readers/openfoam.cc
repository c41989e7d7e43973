#include "openfoam_box.h"

#include <bmz/input/text.h>

#include <gtest/gtest.h>
#include <zlib.h>

#include <random>

namespace bmz::samples
{
namespace
{
using Kind = TimeChoice::Kind;

/// The volume, by Gauss's theorem for the field (x, 0, 0), with the weight of the coordinates.
double volume_within(const FaceMesh &mesh)
{
  double volume = 0;
  for (int f = 0; f < mesh.n_faces(); ++f)
    for (int side = 0; side < (f < mesh.n_inner_faces() ? 2 : 1); ++side)
    {
      const IndexLists::List corners = mesh.corners(f, side == 1);
      const Point &a = mesh.points[corners[0]];
      double share = 0;
      for (int k = 2; k < corners.size(); ++k)
        share += dot(a, cross(mesh.points[corners[k - 1]], mesh.points[corners[k]])) / 6;
      if (const Point &b = mesh.points[corners[1]], middle = scaled(sum(a, b), 0.5); mesh.dim == 2)
        share = middle[0] * (b[1] - a[1]) * mesh.coordinates.weight(middle);
      volume += side == 0 ? share : -share;
    }
  return volume;
}

double flow_through(const Case &read, const std::string &part, const std::size_t record = 0)
{
  const std::vector<double> flows = read.flow.value().record(record).face_flows;
  double flow = 0;
  for (std::size_t site = 0; site < read.mesh.face_sets.size(); ++site)
    if (read.mesh.parts[read.mesh.part_sets[read.mesh.face_sets[site]][0]].name == part)
      flow += flows[read.mesh.n_inner_faces() + site];
  return flow;
}

void expect_balanced_box(const Case &read, const double volume, const double flow)
{
  EXPECT_NEAR(volume_within(read.mesh), volume, 1e-12);
  EXPECT_NEAR(flow_through(read, "right"), flow, 1e-12);
  std::vector<double> outflows(read.mesh.n_cells);
  const std::vector<double> flows = read.flow.value().record(0).face_flows;
  for (int f = 0; f < read.mesh.n_faces(); ++f)
  {
    outflows[read.mesh.owners[f]] += flows[f];
    if (f < read.mesh.n_inner_faces())
      outflows[read.mesh.neighbors[f]] -= flows[f];
  }
  for (const double outflow : outflows)
    EXPECT_NEAR(outflow, 0, 1e-12);
}

double variable_at(const Case &read, const std::string &name, const std::uint32_t cell,
                   const int site = -1, const double time = 0)
{
  double value = std::nan("");
  for (const Variable &variable : read.mesh.variables)
    if (variable.name == name)
      variable.field.evaluate(
          {1, read.mesh.points.data(), &cell, time, nullptr, site < 0 ? nullptr : &site}, &value);
  return value;
}

std::string scalar_field(const std::string &inside, const std::string &patches = "")
{
  return FoamBox().header("volScalarField") + "internalField " + inside +
         "; boundaryField { \".*\" { type zeroGradient; } " + patches + '}';
}

CaseFiles replaced_in(CaseFiles files, const std::string &name, const std::string &from,
                      const std::string &to)
{
  files.at(name).replace(files.at(name).find(from), from.size(), to);
  return files;
}

CaseFiles collated(const CaseFiles &files)
{
  CaseFiles all;
  for (const auto &[name, bytes] : files)
  {
    std::string &file = all["processors2" + name.substr(name.find('/'))];
    const std::string block = file.empty() ? bytes : bytes.substr(bytes.find('\n'));
    file += file.empty() ? "FoamFile { format binary; class decomposedBlockData; }" : "";
    file += fmt::format("\n// Processor\n{}\n({})", block.size(), block);
  }
  return all;
}

void expect_case_refused(const CaseFiles &files, const std::string &file, const std::string &cause)
{
  const std::string message = use_case(CaseFolder(files));
  EXPECT_NE(message.find(file), std::string::npos) << message;
  EXPECT_NE(message.find(cause), std::string::npos) << message;
}

TEST(OpenFoam, ReadsEachFormat)
{
  for (const auto &[labels, scalars] : {std::pair{0, 0}, {4, 8}, {8, 8}, {4, 4}, {8, 4}})
    for (const bool tells_widths : {true, false})
    {
      FoamBox box;
      box.label_width = labels;
      box.scalar_width = scalars;
      box.tells_widths = tells_widths;
      const CaseFolder folder(box.files());
      EXPECT_TRUE(is_openfoam_case(folder.path));
      EXPECT_EQ(openfoam_dimension(folder.path + "/a.foam"), 3);
      const Case read = folder.read();
      expect_balanced_box(read, 8, 8);
      EXPECT_EQ(read.mesh.part_kinds[2], FaceMesh::PartKind::wall);
      EXPECT_EQ(read.mesh.part_kinds[4], FaceMesh::PartKind::closed);
      EXPECT_EQ(variable_at(read, "region:corner", 0), 1);
      EXPECT_EQ(variable_at(read, "region:corner", 1), 0);
      EXPECT_EQ(variable_at(read, "cell:Ux", 0), 2);
      EXPECT_EQ(variable_at(read, "cell:U_x", 0, 8), 0);
    }
}

TEST(OpenFoam, ReadsCompressedFiles)
{
  const CaseFiles files = FoamBox().files();
  const CaseFolder folder(files);
  for (const auto &[name, bytes] : files)
  {
    std::filesystem::remove(folder.path + '/' + name);
    gzFile file = gzopen(fmt::format("{}/{}.gz", folder.path, name).c_str(), "wb");
    gzwrite(file, bytes.data(), bytes.size());
    gzclose(file);
  }
  expect_balanced_box(folder.read(), 8, 8);
  std::filesystem::resize_file(folder.path + "/1/phi.gz", 100);
  EXPECT_TRUE(ends_with(use_case(folder), "phi.gz: the compressed file is cut off or damaged."));
}

TEST(OpenFoam, JoinsProcessorsAndWritesForThem)
{
  FoamBox box;
  box.label_width = 4;
  box.scalar_width = 8;
  for (const CaseFiles &files : {box.decomposed_files(), collated(box.decomposed_files())})
  {
    const CaseFolder folder(files);
    const Case read = folder.read();
    expect_balanced_box(read, 16, 8);
    EXPECT_EQ(read.mesh.points.size(), 5U * 3 * 3);
    EXPECT_EQ(read.mesh.parts.size(), 6U);

    std::vector<double> cells(16), boundary(40, 7.0);
    cells[11] = 1.0 / 3;
    const FieldWriter write = openfoam_field_writer({folder.path, ""}, 0, {}, {"age", "name"});
    EXPECT_TRUE(ends_with(write(0, cells, boundary), "/1/age"));
    EXPECT_TRUE(ends_with(write(0, cells, boundary), "/1/age"));
    EXPECT_TRUE(ends_with(write(0.5, cells, boundary), "/1.5/age"));
    const Case again = folder.read();
    EXPECT_EQ(variable_at(again, "cell:age", 11), 1.0 / 3);
    EXPECT_EQ(variable_at(again, "cell:age", 0, 0), 7);
    EXPECT_EQ(again.mesh.data_checksum, read.mesh.data_checksum);
  }
}

TEST(OpenFoam, ReplacesNoFieldOfTheUsers)
{
  const CaseFolder folder(FoamBox().files());
  const FieldWriter write = openfoam_field_writer({folder.path, ""}, 0, {}, {"T", "name"});
  folder.write("2/T", scalar_field("uniform 1"));
  EXPECT_THROW(write(1, std::vector<double>(8), std::vector<double>(24)), InputError);
  for (const char *const name : {"T", "phi", "../T"})
    EXPECT_THROW(openfoam_field_writer({folder.path, ""}, 0, {}, {name, "name"}), InputError);
}

TEST(OpenFoam, LaysAFlatCaseIntoThePlane)
{
  FoamBox box;
  box.n = {3, 1, 2};
  box.types = {"patch", "patch", "empty", "empty", "patch", "patch"};
  box.move = [](const Point &p) { return Point{p[0], 0.1 * p[1] + 4, p[2]}; };
  box.velocity = {2, 0, 5};
  const CaseFolder folder(box.files());
  EXPECT_EQ(openfoam_dimension(folder.path), 2);
  const Case read = folder.read();
  expect_balanced_box(read, 6, 4);
  EXPECT_EQ(read.mesh.other_groups, (std::vector<std::string>{"bottom", "top"}));
  EXPECT_EQ(read.flow.value().record(0).velocities[0], (Point{2, 5, 0}));
  expect_balanced_box(folder.read(3), 0.6, 0.4);

  box.n = {3, 1, 1};
  box.types[4] = box.types[5] = "empty";
  box.velocity = {2, 0, 0};
  const CaseFolder other(box.files());
  const Case line = other.read();
  expect_balanced_box(line, 0.3, 0.2);
  EXPECT_EQ(line.mesh.part_kinds.back(), FaceMesh::PartKind::closed);
}

TEST(OpenFoam, TurnsAWedgeAboutItsAxis)
{
  // A tenth of a turn, about the line y = 1, x = 0.
  const double slope = std::tan(M_PI / 10), section = 10 * 2 * 2 * slope;
  FoamBox box;
  box.n = {3, 2, 1};
  box.types = {"patch", "patch", "empty", "wall", "wedge", "wedge"};
  box.move = [&](const Point &p) { return Point{(1 - 2 * p[2]) * p[1] * slope, p[1] + 1, p[0]}; };
  box.velocity = {0, 0, 2};
  for (const bool has_axis : {true, false})
  {
    box.has_axis = has_axis;
    const CaseFolder folder(box.files());
    const Case read = folder.read();
    EXPECT_EQ(read.mesh.coordinates.kind, Coordinates::Kind::axisymmetric);
    expect_balanced_box(read, 3 * section, 2 * section);
    EXPECT_EQ(read.mesh.n_faces(), 17);
    EXPECT_EQ(read.flow.value().record(0).velocities[0], (Point{2, 0, 0}));
  }
}

TEST(OpenFoam, JoinsCyclicPairs)
{
  for (const bool is_flat : {false, true})
  {
    FoamBox box;
    box.n = {2, 1, 1};
    box.types[2] = "cyclic; neighbourPatch top";
    box.types[3] = "cyclic; neighbourPatch bottom";
    box.types[4] = box.types[5] = is_flat ? "empty" : "wall";
    box.velocity = {2, 3, 0};
    const CaseFolder folder(box.files());
    const Case read = folder.read();
    expect_balanced_box(read, 2, 2);
    const FaceMesh &mesh = read.mesh;
    ASSERT_EQ(mesh.n_inner_faces(), 3);
    for (int k = 0; k < mesh.faces[2].size(); ++k)
      EXPECT_EQ(difference(mesh.points[mesh.corners(2, true)[k]], mesh.points[mesh.faces[2][k]]),
                (Point{0, 1, 0}));
  }
}

TEST(OpenFoam, TakesTheTimesThatHaveAPhi)
{
  FoamBox box;
  CaseFiles files = {{"20/T", scalar_field("uniform 1")}};
  for (const int time : {2, 4, 10})
  {
    box.time = std::to_string(time);
    box.velocity[0] = time;
    files.merge(box.files());
  }
  const CaseFolder folder(files);
  EXPECT_EQ(flow_through(folder.read(), "right"), 40);
  EXPECT_EQ(folder.read(0, {Kind::all}).flow.value().times, (std::vector<double>{0, 2, 8}));
  const Case read = folder.read(0, {Kind::between, 3, 10});
  EXPECT_EQ(flow_through(read, "right", 0), 16);
  EXPECT_DOUBLE_EQ(variable_at(read, "cell:Ux", 0, -1, 1.5), 5.5);
  EXPECT_EQ(variable_at(read, "cell:Ux", 0, -1, 100), 10);
  EXPECT_THROW(folder.read(0, {Kind::between, 11, 30}), InputError);
}

TEST(OpenFoam, ReadsFieldsAsPeopleWriteThem)
{
  CaseFiles files = FoamBox().files();
  files.erase("1/phi");
  files["1/include/values"] = "hot 300; held { type fixedValue; value uniform $hot; }";
  files["1/T"] = FoamBox().header("volScalarField") + R"(#include "include/values"
    internalField uniform 5;
    boundaryField {
      #includeEtc "caseDicts/setConstraintTypes"
      ".*" { type codedFixedValue; code #{ if (a) { b; #}; value $internalField; }
      "(le|ri).*t" { $held; }
      wall { type fixedValue; value nonuniform List<scalar> 4{7}; }
      right { type zeroGradient; }
    })";
  files["1/k"] = scalar_field("uniform #eval{ 2*3 }");
  files["constant/transportProperties"] = "FoamFile {} nu [0 2 -1 0 0 0 0] 1e-6;";
  const CaseFolder folder(files);
  const Case read = folder.read();
  EXPECT_FALSE(read.flow);
  EXPECT_EQ(variable_at(read, "cell:Ux", 0), 2);
  EXPECT_EQ(variable_at(read, "cell:nu", 0), 1e-6);
  EXPECT_EQ(variable_at(read, "cell:T", 0, 0), 300);
  EXPECT_EQ(variable_at(read, "cell:T", 1, 4), 5);
  EXPECT_EQ(variable_at(read, "cell:T", 0, 8), 7);
  EXPECT_THROW(variable_at(read, "cell:k", 0), InputError);
}

TEST(OpenFoam, DividesAMassFluxByTheDensity)
{
  CaseFiles files = replaced_in(FoamBox().files(), "1/phi", "[0 3", "[1 0");
  expect_case_refused(files, "1/phi", "mass flux");
  files["1/rho"] = scalar_field("uniform 4");
  expect_balanced_box(CaseFolder(files).read(), 8, 2);
}

TEST(OpenFoam, NamesTheFileAndTheFault)
{
  const CaseFiles files = FoamBox().files();
  const auto expect =
      [&](const std::string &file, const char *from, const char *to, const char *cause)
  { expect_case_refused(replaced_in(files, file, from, to), file, cause); };
  const std::string mesh = "constant/polyMesh/";
  expect(mesh + "points", "27\n", "2000000000", "announces 2000000000 items, but has 27");
  expect(mesh + "owner", "36\n(", "2000000000{0}", "too many");
  expect(mesh + "faces", "4(1 ", "4(27 ", "the point 27");
  expect(mesh + "boundary", "wall", "cyclicAMI", "cyclicAMI");
  expect(mesh + "boundary", "wall", "cyclic", "no partner");
  expect(mesh + "boundary", "nFaces 4", "nFaces 3", "'right' starts at the face 16");
  expect(mesh + "cellZones", "(0 ", "(8 ", "the cell 8");
  expect("1/phi", "12\n(2 ", "11(", "has 11 numbers, but the mesh needs 12");
  expect("1/phi", "(2 ", "(nan ", "not finite");
  expect("1/U", "internalField", "#include \"U\"", "include itself");
  expect_case_refused(replaced_in(files, mesh + "owner", "(0 ", "(5 "), "polyMesh", "do not close");

  CaseFiles moving = files;
  moving["1/polyMesh/points"] = files.at(mesh + "points");
  expect_case_refused(moving, "1/polyMesh/points", "moving");
  for (const auto &[name, bytes] : files)
  {
    CaseFiles cut = files;
    cut[name].resize(bytes.size() * 4 / 5);
    expect_case_refused(cut, name, "cut off");
  }
}

TEST(OpenFoam, SurvivesMutations)
{
  FoamBox flat, binary;
  flat.n = {2, 2, 1};
  flat.types = {"cyclic; neighbourPatch right",
                "cyclic; neighbourPatch left",
                "wall",
                "wall",
                "empty",
                "empty"};
  binary.label_width = 4;
  binary.scalar_width = 8;
  binary.tells_widths = false;
  const std::string letters("0123456789-. e(){};\"$#\0\1\xff", 25);
  std::mt19937 random(1);
  for (const CaseFiles &files : {flat.files(), collated(binary.decomposed_files())})
  {
    const CaseFolder folder(files);
    int n_trials = 0, n_read = 0;
    for (const auto &[name, bytes] : files)
    {
      for (int trial = 0; trial < 60; ++trial, ++n_trials)
      {
        std::string text = bytes;
        const std::size_t start = random() % text.size(), count = random() % 3;
        text.replace(start, count, trial % 2 == 0 ? count : 1, letters[random() % letters.size()]);
        folder.write(name, text);
        n_read += use_case(folder).empty() ? 1 : 0;
      }
      folder.write(name, bytes);
    }
    EXPECT_GT(n_read, 0);
    EXPECT_LT(n_read, n_trials * 2 / 3);
  }
}
} // namespace
} // namespace bmz::samples

#include <bmz/base/failure.h>
#include <bmz/input/text.h>

#include "../../fuzz/use_modflow.h"
#include "../output/folder.h"
#include "modflow_files.h"

#include <numeric>
#include <random>

namespace bmz::modflow_tests
{
namespace
{
using namespace samples;

/// Three layers of two rows and one column, 10 wide. The first row is 4 long, and the second 6.
/// Node 3 passes the flow from node 1 through to node 5.
GridFile staircase()
{
  GridFile grid("DIS");
  grid.set("NLAY", Ints{3});
  grid.set("NROW", Ints{2});
  grid.set("NCOL", Ints{1});
  grid.set("DELR", Reals{10});
  grid.set("DELC", Reals{4, 6});
  grid.set("TOP", Reals{30, 28});
  grid.set("BOTM", Reals{20, 23, 19, 15, 10, 0});
  grid.set("ICELLTYPE", Ints{1, 1, 0, 0, 0, 0});
  grid.set_lists("IA", "JA", {{1, 2, 5}, {2, 1, 4}, {}, {4, 2}, {5, 1}, {}});
  return grid;
}

/// Recharge enters node 1. It sends 2 q to node 2 and on to 4, and q to node 5.
std::string staircase_step(const ModflowStep &step, const double q, const double concentration)
{
  return step.array("STO-SS", {q / 4, 0, 0, 0, 0, 0}) +
         step.array("STO-SY", {q / 2, 0, 0, 0, 0, 0}) +
         step.array("FLOW-JA-FACE", {0, -2 * q, -q, 0, 2 * q, -2 * q, 0, 2 * q, 0, q}) +
         step.list("DATA-SPDIS", "NPF", {{1, 0, 7}}, "qx") +
         step.list("RCHA", "RAIN", {{1, 3.25 * q, concentration}, {3, 0, 0}}, "CONC") +
         step.list("EVT", "TREES", {{1, -q}}) +
         step.list("WEL", "PUMP", {{4, -2 * q}, {5, -q / 2}}) +
         step.list("WEL-TO-MVR", "PUMP", {{5, -q / 2}});
}

constexpr ModflowStep wet{1, 10, 10}, dry{2, 20, 30};

std::string staircase_heads(const ModflowStep &step, const Reals &first_layer)
{
  return step.heads(1, first_layer) + step.heads(2, {1e30, 16}) + step.heads(3, {12, 1e30});
}

/// Unstructured cells, each with its top, its bottom, and its corners' x and y in turn.
GridFile unstructured(const std::vector<Reals> &cells, const std::vector<Ints> &connections)
{
  GridFile grid("DISU");
  Reals tops, bottoms, vertices;
  std::vector<Ints> rings;
  for (const Reals &cell : cells)
  {
    tops.push_back(cell[0]);
    bottoms.push_back(cell[1]);
    Ints &ring = rings.emplace_back((cell.size() - 2) / 2);
    std::iota(ring.begin(), ring.end(), static_cast<int>(vertices.size() / 2) + 1);
    ring.push_back(ring[0]);
    vertices.insert(vertices.end(), cell.begin() + 2, cell.end());
  }
  grid.set("NODES", Ints{static_cast<int>(cells.size())});
  grid.set("TOP", tops);
  grid.set("BOT", bottoms);
  grid.set("ICELLTYPE", Ints(cells.size(), 0));
  grid.set("VERTICES", vertices);
  grid.set_lists("IAVERT", "JAVERT", rings);
  grid.set_lists("IA", "JA", connections);
  return grid;
}

/// Clockwise, as MODFLOW has them.
Reals block(double x0, double x1, double y0, double y1, double bottom, double top)
{
  return {top, bottom, x0, y0, x0, y1, x1, y1, x1, y0};
}

/// A cube of size 4. At its side stand a narrow cell and two above each other, which leave a gap. A
/// small cell lies on it, and a wide one on both.
GridFile nested_blocks()
{
  return unstructured({block(0, 4, 0, 4, 0, 4), block(4, 6, 0, 1, 0, 4), block(4, 6, 1, 3, 0, 1),
                       block(4, 6, 1, 3, 2, 5), block(1, 2, 1, 2, 4, 5), block(0, 3, 0, 4, 5, 6)},
                      {{1, 2, 3, 4, 5, 6}, {2, 1}, {3, 1}, {4, 1}, {5, 1, 6}, {6, 1, 5}});
}

std::string nested_flows()
{
  return wet.array("FLOW-JA-FACE", {0, 1, 2, 3, 4, 22, 0, -1, 0, -2, 0, -3, 0, -4, 6, 0, -22, -6});
}

Point area_vector(const FaceMesh &mesh, const int face, const bool of_neighbor)
{
  const IndexLists::List corners = mesh.corners(face, of_neighbor);
  const auto arm = [&](const int k)
  { return difference(mesh.points[corners[k]], mesh.points[corners[0]]); };
  Point area{};
  for (int k = 2; k < corners.size(); ++k)
    area = sum(area, scaled(cross(arm(k - 1), arm(k)), 0.5));
  return area;
}

/// By Gauss' theorem, after a check that each cell's faces close and have their own points.
void expect_volumes(const FaceMesh &mesh, const Reals &expected, const double tolerance = 1e-12)
{
  ASSERT_EQ(mesh.n_cells, static_cast<int>(expected.size()));
  std::vector<Point> gaps(mesh.n_cells);
  Reals volumes(mesh.n_cells);
  std::map<int, int> cell_of_point;
  for (int face = 0; face < mesh.n_faces(); ++face)
    for (int far = 0; far < (face < mesh.n_inner_faces() ? 2 : 1); ++far)
    {
      const int cell = far ? mesh.neighbors[face] : mesh.owners[face];
      const Point area = scaled(area_vector(mesh, face, far), far ? -1 : 1);
      EXPECT_GT(length(area), 0.1);
      gaps[cell] = sum(gaps[cell], area);
      volumes[cell] += area[2] * mesh.points[mesh.corners(face, far)[0]][2];
      for (const int point : mesh.corners(face, far))
        EXPECT_EQ(cell_of_point.emplace(point, cell).first->second, cell);
    }
  for (int cell = 0; cell < mesh.n_cells; ++cell)
  {
    EXPECT_LT(length(gaps[cell]), tolerance) << cell;
    EXPECT_NEAR(volumes[cell], expected[cell], tolerance * expected[cell]) << cell;
  }
}

/// The flow from cell @p a to cell @p b, and the area that it crosses on the side of @p a.
std::array<double, 2> passage(const FaceMesh &mesh, const FlowRecord &record, int a, int b)
{
  std::array<double, 2> total{};
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
    if (std::minmax(a, b) == std::minmax(mesh.owners[face], mesh.neighbors[face]))
    {
      total[0] += mesh.owners[face] == a ? record.face_flows[face] : -record.face_flows[face];
      total[1] += length(area_vector(mesh, face, mesh.owners[face] != a));
    }
  return total;
}

double value_of(const FaceMesh &mesh, const std::string &name, const std::uint32_t cell,
                const int exchange = -1, const double time = 0)
{
  const int site = mesh.n_faces() - mesh.n_inner_faces() + exchange;
  const Point point{};
  double value = NAN;
  for (const Variable &variable : mesh.variables)
    if (variable.name == name)
      variable.field.evaluate({1, &point, &cell, time, nullptr, exchange < 0 ? nullptr : &site},
                              &value);
  return value;
}

void expect_error(const std::function<void()> &work, const std::string &words)
{
  const Failure failure = attempt(work).value_or(Failure{false, "no error"});
  EXPECT_TRUE(failure.bad_input) << failure.message;
  EXPECT_NE(failure.message.find(words), std::string::npos) << failure.message;
}

class Modflow : public InFolder
{
protected:
  Modflow()
  {
    put("mfsim.nam",
        "BEGIN timing\n TDIS6 flow.tdis\nEND\nBEGIN models\n gwf6 flow.nam flow\nEND\n");
    put("flow.tdis", "BEGIN perioddata\n10 1 1\n20 1 1\nEND\n");
    put("flow.nam", "BEGIN packages\n DIS6 flow.dis\n OC6 flow.oc\nEND packages\n");
    put("flow.oc", "BEGIN options\nBUDGET FILEOUT flow.cbc\nHEAD FILEOUT flow.hds\nEND options\n");
    put("flow.dis.grb", staircase().bytes());
    put("flow.cbc", staircase_step(wet, 4, 100) + staircase_step(dry, 1, 50));
    put("flow.hds", staircase_heads(wet, {24, 29}) + staircase_heads(dry, {21, -1e30}));
  }

  Case read(const std::string &name = "mfsim.nam", const TimeChoice &times = {}) const
  {
    return read_modflow({(folder / name).string(), "Mesh/File"}, times);
  }
  StoredFlow flow(const std::string &name = "mfsim.nam", const TimeChoice &times = {}) const
  {
    return read(name, times).flow.value_or(StoredFlow());
  }
  ModflowLayout layout() const { return read_modflow_layout({folder.string(), "Mesh/File"}); }
  void expect_refusal(const std::string &words) const
  {
    expect_error([&] { read(); }, words);
  }

  Reals array(std::vector<std::string> sources) const
  {
    for (std::string &source : sources)
      source = to_number(source) ? source : (folder / source).string();
    FaceMesh mesh;
    add_modflow_array("n", sources, "Mesh/Arrays", layout(), mesh);
    Reals values;
    for (const std::uint32_t cell : {0, 1, 2, 3})
      values.push_back(value_of(mesh, "cell:n", cell));
    return values;
  }
};

TEST_F(Modflow, UnevenLayersAreClosedPrisms)
{
  const FaceMesh mesh = read().mesh;
  expect_volumes(mesh, {400, 300, 480, 360});
  EXPECT_EQ(mesh.n_inner_faces(), 3);
  EXPECT_EQ(mesh.points[0], (Point{0, 6, 20}));
  EXPECT_EQ(mesh.describe_cell(3), "layer 3, row 1, column 1");

  const FlowRecord record = flow().record(0);
  EXPECT_EQ(passage(mesh, record, 0, 1), (std::array{8.0, 100.0}));
  EXPECT_EQ(passage(mesh, record, 1, 0), (std::array{-8.0, 50.0}));
  EXPECT_EQ(passage(mesh, record, 0, 3), (std::array{4.0, 40.0}));
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
    for (int k = 0; k < 4; ++k)
    {
      const Point shift = difference(mesh.points[mesh.corners(face, true)[k]],
                                     mesh.points[mesh.corners(face, false)[k]]);
      EXPECT_EQ(std::hypot(shift[0], shift[1]), 0);
    }
}

TEST_F(Modflow, PackagesAndStorageBalanceEachCell)
{
  const FaceMesh mesh = read().mesh;
  using Kind = FaceMesh::PartKind;
  EXPECT_EQ(names_of(mesh.parts), (std::vector<std::string>{"RAIN", "TREES", "PUMP"}));
  EXPECT_EQ(mesh.part_kinds, (std::vector{Kind::package, Kind::evaporation, Kind::package}));
  EXPECT_EQ(flow().times, (Reals{10, 30}));
  ASSERT_EQ(flow().wells.size(), 2);
  EXPECT_EQ(flow().wells[0].name, "PUMP_2_2_1");

  const FlowRecord record = flow().record(1);
  Reals gains = record.storage_flows;
  for (const Exchange &exchange : record.exchanges)
  {
    gains[exchange.cell] += exchange.flow;
    EXPECT_EQ(exchange.through_top, exchange.part == 0);
  }
  for (int face = 0; face < mesh.n_inner_faces(); ++face)
  {
    gains[mesh.owners[face]] -= record.face_flows[face];
    gains[mesh.neighbors[face]] += record.face_flows[face];
  }
  EXPECT_EQ(gains, Reals(4, 0.0));
}

TEST_F(Modflow, SaturationsFollowTheHeadsUnlessSaved)
{
  EXPECT_EQ(flow().record(0).saturations, (Reals{0.4, 1, 1, 1}));
  EXPECT_EQ(flow().record(1).saturations, (Reals{0.1, 0, 1, 1}));
  put("flow.hds", staircase_heads(wet, {24, 29}));
  expect_refusal("flow.hds: step 1 of period 2 has no heads");
  put("flow.cbc", staircase_step(dry, 1, 0) + dry.list("DATA-SAT", "NPF", {{2, 0, 0.3}}, "sat"));
  EXPECT_EQ(flow().record(0).saturations, (Reals{1, 0.3, 1, 1}));
}

TEST_F(Modflow, ColumnsAndLayersAreVariables)
{
  const FaceMesh mesh = read().mesh;
  // The model ends at t = 30, where a cycle begins again.
  for (const auto &[time, value] : {std::pair{0.0, 100}, {9.9, 100}, {10, 50}, {30, 50}, {39, 100}})
    EXPECT_EQ(value_of(mesh, "CONC", 0, 0, time), value);
  expect_error([&] { value_of(mesh, "CONC", 2, 2); }, "PUMP has no auxiliary column CONC");
  expect_error([&] { value_of(mesh, "CONC", 2); }, "only in the condition of a package");
  EXPECT_EQ(value_of(mesh, "cell:layer", 3), 3);
  EXPECT_EQ(value_of(mesh, "cell:row", 2), 2);
  EXPECT_EQ(value_of(mesh, "cell:top", 3), 19);
  EXPECT_EQ(value_of(mesh, "region:layer2", 2), 1);
  EXPECT_EQ(value_of(mesh, "region:layer2", 3), 0);
}

TEST_F(Modflow, TimesChooseSteps)
{
  using Kind = TimeChoice::Kind;
  EXPECT_EQ(flow("", {Kind::latest}).times, Reals{20});
  EXPECT_EQ(flow("", {Kind::between, 0, 29}).times, Reals{10});
  expect_error([&] { read("", {Kind::between, 11, 29}); }, "Its steps end from 10 to 30");
}

TEST_F(Modflow, SidesAndLidsAreSplitAmongNeighbors)
{
  put("flow.dis.grb", nested_blocks().bytes());
  put("flow.cbc", nested_flows());
  const FaceMesh mesh = read().mesh;
  expect_volumes(mesh, {64, 8, 4, 12, 1, 12});
  const std::vector<std::array<double, 2>> expected{{1, 4}, {2, 2}, {3, 4}, {4, 1}, {22, 11}};
  for (int other = 1; other < 6; ++other)
  {
    const auto [flux, area] = passage(mesh, flow().record(0), 0, other);
    EXPECT_NEAR(-flux, expected[other - 1][0], 1e-13);
    EXPECT_NEAR(area, expected[other - 1][1], 1e-13);
  }

  GridFile turned = nested_blocks();
  turned.place(4e5, 5e6, 30);
  put("flow.dis.grb", turned.bytes());
  const FaceMesh moved = read().mesh;
  expect_volumes(moved, {64, 8, 4, 12, 1, 12}, 1e-8);
  EXPECT_EQ(moved.faces.items, mesh.faces.items);
  EXPECT_EQ(moved.far_corners, mesh.far_corners);
  for (std::size_t k = 0; k < mesh.points.size(); ++k)
    EXPECT_NEAR(moved.points[k][1],
                5e6 + (mesh.points[k][0] + std::sqrt(3) * mesh.points[k][1]) / 2, 1e-8);
}

TEST_F(Modflow, RefusesFlowBetweenCellsThatDoNotTouch)
{
  put("flow.dis.grb",
      unstructured({block(0, 1, 0, 1, 0, 1), block(2, 3, 0, 1, 0, 1)}, {{1, 2}, {2, 1}}).bytes());
  put("flow.cbc", wet.array("FLOW-JA-FACE", {0, 1, 0, -1}));
  expect_refusal("water flows from cell 2 to cell 1");
}

TEST_F(Modflow, FindsFilesAsWindowsDoes)
{
  const std::uint64_t checksum = flow().checksum;
  std::filesystem::create_directory(folder / "My results");
  std::filesystem::rename(folder / "flow.cbc", folder / "My results" / "Flow.bud");
  put("flow.oc",
      "\xEF\xBB\xBF# BEGIN options\r\nBegin Options\r\n! head fileout none\r\n"
      "\tBudget FileOut 'my results\\FLOW.BUD' # here\r\nhead fileout \"flow.hds\"\r\nEnd");
  for (const char *name : {"", "mfsim.nam", "flow.nam", "flow.dis.grb"})
  {
    EXPECT_TRUE(is_modflow_model(folder / name));
    EXPECT_EQ(flow(name).checksum, checksum);
  }
  EXPECT_FALSE(is_modflow_model(folder / "My results"));

  put("other.nam", "BEGIN packages\nDISV6 other.disv\nEND");
  put("mfsim.nam", "BEGIN MODELS\nGWT6 t.nam t\nGWF6 other.nam other\nGWF6 flow.nam flow\nEND");
  expect_refusal("several flow models: other.nam, flow.nam");
  EXPECT_EQ(flow("flow.nam").checksum, checksum);
  expect_error([&] { read("other.nam"); }, "saves no budget");
}

TEST_F(Modflow, NoCutGoesUnnoticed)
{
  const std::string budget = get("flow.cbc"), grid = get("flow.dis.grb");
  for (std::size_t size = 4; size < budget.size(); size += 4)
  {
    put("flow.cbc", budget.substr(0, size));
    if (size > budget.size() / 2)
      expect_refusal("flow.cbc: the file is cut off");
    else if (use_modflow(folder))
    {
      EXPECT_NE(read().mesh.notes.at(0).text.find("the model runs until 30"), std::string::npos);
    }
  }
  put("flow.cbc", budget.substr(0, budget.size() - 1));
  expect_refusal("in the record PUMP of step 1 of period 2");
  put("flow.cbc", nested_flows());
  expect_refusal("different models");
  put("flow.dis.grb", grid.substr(0, grid.size() - 1));
  expect_refusal("flow.dis.grb: the file is cut off in the array YORIGIN");
}

TEST_F(Modflow, ReadsArraysByLayerOrWhole)
{
  put("all.txt", "# porosity\r\n 1.0E-01, 2D-1\r\nnan 2*0.3\r\n0\r\n");
  put("one.txt", "1 2");
  put("bad.txt", "1\n2;x");
  put("many.txt", "99999999999999*1");
  EXPECT_EQ(array({"all.txt"}), (Reals{0.1, 0.2, 0.3, 0.3}));
  EXPECT_EQ(array({"one.txt"}), (Reals{1, 2, 2, 1}));
  EXPECT_EQ(array({"one.txt", "7", "one.txt"}), (Reals{1, 2, 7, 1}));
  expect_error([&] { array({"bad.txt"}); }, "bad.txt:2: 'x'");
  expect_error([&] { array({"many.txt"}); }, "more than 6 values");
  expect_error([&] { array({"one.txt", "7"}); }, "each of the 3 layers");
}

TEST_F(Modflow, ReadsArraysOfPackages)
{
  put("one.txt", "1 2");
  put("layered.mst", "# made by hand\nBEGIN griddata\n  decay\n    CONSTANT 9\n  N LAYERED\n"
                     "    INTERNAL FACTOR 0.5 IPRN 3\n 1\n 2\n    CONSTANT 7\n"
                     "    OPEN/CLOSE 'ONE.txt' FACTOR 3\nEND griddata\n");
  put("whole.mst", "begin griddata\nn\ninternal\n1 2 3\n4 5 6\nend\n");
  put("other.mst", "BEGIN griddata\n porosity\n CONSTANT 1\nEND\n");
  put("short.mst", "BEGIN griddata\n n\n INTERNAL\n 1 2\nEND\n");
  EXPECT_EQ(array({"layered.mst"}), (Reals{0.5, 1, 7, 3}));
  EXPECT_EQ(array({"whole.mst"}), (Reals{1, 2, 4, 5}));
  expect_error([&] { array({"other.mst"}); }, "no array 'n'");
  expect_error([&] { array({"short.mst"}); }, "short.mst:5: 'END'");
}

TEST_F(Modflow, ConcentrationFileIsLaidOutLikeHeads)
{
  const std::string bytes = modflow_concentrations(layout(), 4, 2.5, {1, NAN, 3, 4});
  const auto layer = [](const int number, const Reals &values)
  {
    return fmt::format("{}{}CONCENTRATION   {}{}", bytes_of(Ints{4, 1}), bytes_of(Reals{2.5, 2.5}),
                       bytes_of(Ints{1, 2, number}), bytes_of(values));
  };
  EXPECT_EQ(bytes, layer(1, {1, -1e30}) + layer(2, {1e30, 3}) + layer(3, {4, 1e30}));
  put("c.ucn", modflow_concentrations(layout(), 1, 0, Reals(4, 9.0)) + bytes);
  EXPECT_EQ(array({"c.ucn"}), (Reals{1, 0, 3, 4}));
}

TEST_F(Modflow, MutatedFilesAreReadOrRefused)
{
  std::mt19937 random(1);
  const auto mutate = [&](const std::string &name)
  {
    const std::string seed = get(name);
    int n_refused = 0;
    for (int trial = 0; trial < 200; ++trial)
    {
      std::string bytes = seed;
      for (int change = 0; change <= trial % 3; ++change)
        bytes[random() % bytes.size()] = static_cast<char>(random() % (trial % 2 ? 256 : 8));
      put(name, bytes);
      n_refused += use_modflow(folder) ? 0 : 1;
    }
    put(name, seed);
    EXPECT_GT(n_refused, 0) << name;
    EXPECT_LT(n_refused, 200) << name;
  };
  for (const char *name : {"flow.dis.grb", "flow.cbc", "flow.hds", "mfsim.nam", "flow.oc"})
    mutate(name);
  put("flow.dis.grb", nested_blocks().bytes());
  put("flow.cbc", nested_flows());
  mutate("flow.dis.grb");
}
} // namespace
} // namespace bmz::modflow_tests

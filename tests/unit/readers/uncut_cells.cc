#include <bmz/error.h>
#include <bmz/input/expression.h>
#include <bmz/input/names.h>
#include <bmz/mesh/active.h>
#include <bmz/mesh/plain_faces.h>
#include <bmz/readers/mesh_file.h>

#include "../input/helpers.h"
#include "../mesh/samples.h"
#include "../mesh/solid_samples.h"

#include <fmt/format.h>
#include <gtest/gtest.h>

namespace bmz
{
namespace
{
double linear_data(const Point &p)
{
  return 1 + 2 * p[0] - 3 * p[1] + 5 * p[2];
}

/// A legacy file whose cells have their own points. T is linear, and K counts the cells.
struct CellSoup
{
  std::vector<Point> points;
  std::vector<std::vector<int>> cells;
  std::vector<int> types;
  std::string more_cell_data;

  void add(const int type, const std::vector<Point> &corners)
  {
    types.push_back(type);
    cells.emplace_back();
    for (const Point &p : corners)
    {
      cells.back().push_back(static_cast<int>(points.size()));
      points.push_back(p);
    }
  }

  /// A rectangle, if it has no height.
  void add_box(const Point &a, const Point &b)
  {
    std::vector<Point> corners;
    for (const double z : std::set<double>{a[2], b[2]})
      corners.insert(corners.end(),
                     {{a[0], a[1], z}, {b[0], a[1], z}, {b[0], b[1], z}, {a[0], b[1], z}});
    add(corners.size() == 4 ? 9 : 12, corners);
  }

  std::string text(const char *const type = "double") const
  {
    std::string places, values, lists, counts;
    std::size_t size = 0;
    for (const Point &p : points)
    {
      places += fmt::format("{}\n", fmt::join(p, " "));
      values += fmt::format("{}\n", linear_data(p));
    }
    for (std::size_t c = 0; c < cells.size(); ++c)
    {
      lists += fmt::format("{} {}\n", cells[c].size(), fmt::join(cells[c], " "));
      counts += fmt::format("{}\n", c);
      size += cells[c].size() + 1;
    }
    return fmt::format(
        "# vtk DataFile Version 4.2\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS {0} {1}\n{2}"
        "CELLS {3} {4}\n{5}CELL_TYPES {3}\n{6}\nPOINT_DATA {0}\nFIELD f 1\nT 1 {0} double\n{7}"
        "CELL_DATA {3}\nFIELD f 1\nK 1 {3} double\n{8}{9}",
        points.size(), type, places, cells.size(), size, lists, fmt::join(types, " "), values,
        counts, more_cell_data);
  }
};

std::variant<CoarseMesh, FaceMesh> read_soup(const std::string &text, const int dim,
                                             const std::string &condition = "",
                                             const bool as_elements = false)
{
  const testing::Folder folder;
  const Active active = [&](std::vector<Variable> variables)
  {
    for (Variable &variable : variables)
      variable.name = to_identifier(variable.name);
    return compile_expression({condition, "Mesh/Active"}, {dim, variables});
  };
  PlainMesh plain = read_mesh_file({folder.write("mesh.vtk", text), ""}, dim);
  if (!condition.empty())
    keep_active_cells(active, plain);
  return as_elements ? make_coarse_mesh(plain) : make_suitable_mesh(plain);
}

FaceMesh read_faces(const CellSoup &soup, const int dim, const std::string &condition = "")
{
  return std::get<FaceMesh>(read_soup(soup.text(), dim, condition));
}

Point outward_area(const FaceMesh &mesh, const int f)
{
  const IndexLists::List face = mesh.faces[f];
  const auto to = [&](const int k)
  { return difference(mesh.points[face[k]], mesh.points[face[0]]); };
  Point area = mesh.dim == 2 ? cross(to(1), {0, 0, 1}) : Point{};
  for (int k = 2; k < face.size(); ++k)
    area = sum(area, scaled(cross(to(k - 1), to(k)), 0.5));
  return area;
}

/// The area of the boundary. Expects that each cell closes.
double closed_surface(const FaceMesh &mesh)
{
  std::vector<Point> openings(mesh.n_cells);
  double surface = 0;
  for (int f = 0; f < mesh.n_faces(); ++f)
  {
    const Point area = outward_area(mesh, f);
    openings[mesh.owners[f]] = sum(openings[mesh.owners[f]], area);
    if (f < mesh.n_inner_faces())
      openings[mesh.neighbors[f]] = difference(openings[mesh.neighbors[f]], area);
    else
      surface += length(area);
  }
  for (const Point &opening : openings)
    EXPECT_LT(length(opening), 1e-13);
  return surface;
}

double value_in(const FaceMesh &mesh, const std::string &name, const Point &p,
                const std::uint32_t cell, const int *const site = nullptr)
{
  double value = std::nan("");
  for (const Variable &variable : mesh.variables)
    if (variable.name == name)
      variable.field.evaluate({1, &p, &cell, 0, nullptr, site}, &value);
  return value;
}

/// A unit cube or square, and beside it one that is halved along each axis.
CellSoup refined_neighbor(const int dim)
{
  CellSoup soup;
  const double h = dim == 3 ? 0.5 : 0;
  soup.add_box({0, 0, 0}, {1, 1, 2 * h});
  for (const double z : std::set<double>{0, h})
    for (const double y : {0.0, 0.5})
      for (const double x : {1.0, 1.5})
        soup.add_box({x, y, z}, {x + 0.5, y + 0.5, z + h});
  return soup;
}

TEST(UncutCells, HangingFacesAreJoined)
{
  for (const int dim : {2, 3})
  {
    const FaceMesh mesh = read_faces(refined_neighbor(dim), dim);
    EXPECT_EQ(mesh.n_inner_faces(), dim == 2 ? 4 + 2 : 12 + 4);
    EXPECT_NEAR(closed_surface(mesh), dim == 2 ? 6 : 10, 1e-13);
    const Point p = {0.9, 0.3, dim == 3 ? 0.2 : 0};
    EXPECT_NEAR(value_in(mesh, "T", p, 0), linear_data(p), 1e-13);
    EXPECT_EQ(value_in(mesh, "cell:K", p, 3), 3);
    EXPECT_FALSE(to_plain_mesh(mesh));
    EXPECT_THROW(read_soup(refined_neighbor(dim).text(), dim, "", true), InputError);
  }
}

TEST(UncutCells, WarpedHangingFacesCloseInSinglePrecision)
{
  CellSoup soup = refined_neighbor(3);
  for (Point &p : soup.points)
    p = {static_cast<float>(7 + p[0] + 0.31 * p[1] * p[2]), static_cast<float>(p[1] / 3 + p[0] / 7),
         static_cast<float>(p[2] * (1 + p[1] / 9))};
  const FaceMesh mesh = std::get<FaceMesh>(read_soup(soup.text("float"), 3));
  EXPECT_EQ(mesh.n_inner_faces(), 12 + 4);
  EXPECT_EQ(mesh.n_faces() - mesh.n_inner_faces(), 5 + 5 * 4);
  closed_surface(mesh);
}

TEST(UncutCells, StaggeredFacesShareTheirOverlap)
{
  CellSoup soup;
  soup.add_box({0, 0, 0}, {1, 1, 1});
  soup.add_box({1, 0.25, 0.5}, {2, 1.25, 1.5});
  const FaceMesh mesh = read_faces(soup, 3);
  ASSERT_EQ(mesh.n_inner_faces(), 1);
  EXPECT_NEAR(length(outward_area(mesh, 0)), 0.75 * 0.5, 1e-14);
  EXPECT_NEAR(closed_surface(mesh), 12 - 2 * 0.75 * 0.5, 1e-13);
}

TEST(UncutCells, ANarrowGapStaysOpenAndAnOverlapIsRefused)
{
  for (const int dim : {2, 3})
  {
    const auto shifted = [&](const double shift)
    {
      CellSoup soup = refined_neighbor(dim);
      soup.add_box({2 + shift, 0.1, 0}, {3, 0.8, dim == 3 ? 0.7 : 0});
      return soup;
    };
    EXPECT_EQ(read_faces(shifted(1e-4), dim).n_inner_faces(), dim == 2 ? 6 : 16);
    EXPECT_TRUE(testing::refuses([&] { read_faces(shifted(-0.2), dim); }, {"overlaps"}));
  }
}

TEST(UncutCells, AConcavePolygonStaysWholeUnlessElementsAreWanted)
{
  CellSoup soup;
  soup.add(7, {{0, 0, 0}, {0, 2, 0}, {1.5, 2, 0}, {1.5, 1.5, 0}, {2, 1.5, 0}, {2, 0, 0}});
  soup.add_box({1.5, 1.5, 0}, {2, 2, 0});
  const FaceMesh mesh = read_faces(soup, 2);
  EXPECT_EQ(mesh.n_cells, 2);
  EXPECT_NEAR(closed_surface(mesh), 8, 1e-14);
  EXPECT_NEAR(value_in(mesh, "T", {0.2, 1.9, 0}, 0), linear_data({0.2, 1.9, 0}), 1e-13);
  EXPECT_EQ(std::get<CoarseMesh>(read_soup(soup.text(), 2, "", true)).cells.size(), 7U);
}

TEST(UncutCells, APolyhedronsFacesMayRunEitherWayButMustClose)
{
  CellSoup soup;
  soup.add(42, {{1, 0, 0}, {0, 1, 0}, {-1, 0, 0}, {0, -1, 0}, {0, 0, 1}, {0, 0, -1}});
  soup.cells[0] = {8};
  for (int k = 0; k < 8; ++k)
    soup.cells[0].insert(soup.cells[0].end(), {3, k % 4, (k + 1) % 4, 4 + k / 4});
  const FaceMesh mesh = read_faces(soup, 3);
  EXPECT_NEAR(closed_surface(mesh), 4 * std::sqrt(3.0), 1e-14);
  for (int f = 0; f < 8; ++f)
    EXPECT_GT(dot(outward_area(mesh, f), mesh.points[mesh.faces[f][0]]), 0);
  soup.cells[0][0] = 7;
  soup.cells[0].resize(1 + 7 * 4);
  EXPECT_TRUE(testing::refuses([&] { read_faces(soup, 3); }, {"cell 0", "do not close"}));
}

TEST(UncutCells, ACellThatHasCollapsedIsLeftOut)
{
  CellSoup soup;
  soup.add_box({0, 0, 0}, {1, 1, 1});
  soup.add(
      12, {{0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}, {0, 0, 1}, {1, 0, 1}, {1, 1, 1}, {0, 1, 1}});
  soup.add_box({0, 0, 1}, {1, 1, 2});
  EXPECT_EQ(std::get<CoarseMesh>(read_soup(soup.text(), 3)).boundary.size(), 10U);
}

TEST(UncutCells, PatchesGiveValuesWallsAndBaffles)
{
  CellSoup soup = refined_neighbor(3);
  soup.add_box({-1, 0, 0}, {0, 1, 1});
  soup.more_cell_data = "FIELD f 1\nU 3 10 double\n";
  for (int i = 0; i < 30; ++i)
    soup.more_cell_data += "1\n";
  const testing::Folder folder;
  const auto add_patch =
      [&](const std::string &name, const double x, const double y, const double speed)
  {
    CellSoup patch;
    patch.add(9, {{x, y, 0}, {x, 1 - y, 0}, {x, 1 - y, 1}, {x, y, 1}});
    patch.more_cell_data = fmt::format("FIELD f 1\nU 3 1 double\n{} 0 0\n", speed);
    std::filesystem::create_directory(std::filesystem::path(folder.path) / name);
    folder.write(name + "/" + name + "_0.vtk", patch.text());
  };
  add_patch("east", 0, 0, 0);
  add_patch("inlet", -1, 1, 4);
  add_patch("west", 0, 1, 0);
  const auto mesh = std::get<FaceMesh>(
      make_suitable_mesh(read_mesh_file({folder.write("case_0.vtk", soup.text()), ""}, 3)));
  using Kind = FaceMesh::PartKind;
  EXPECT_EQ(mesh.part_kinds, (std::vector{Kind::wall, Kind::plain, Kind::wall}));
  EXPECT_NEAR(closed_surface(mesh), 10 + 6, 1e-13);
  std::map<std::string, std::pair<int, double>> found;
  for (int site = 0; site < static_cast<int>(mesh.face_sets.size()); ++site)
    for (const int part : mesh.part_sets[mesh.face_sets[site]])
    {
      const int owner = mesh.owners[mesh.n_inner_faces() + site];
      found[mesh.parts[part].name] = {owner, value_in(mesh, "cell:U_x", {}, owner, &site)};
    }
  EXPECT_EQ(found, (decltype(found){{"east", {9, 0}}, {"inlet", {9, 4}}, {"west", {0, 0}}}));
  EXPECT_EQ(value_in(mesh, "cell:U_x", {}, 9), 1);
}

TEST(UncutCells, OneLayerOfCellsThatFoamToVtkHasCutIsFlat)
{
  CellSoup soup;
  soup.add_box({0, 0, 0}, {1, 1, 1});
  const std::vector<Point> box = soup.points;
  for (const auto &face : {std::array{0, 1, 2, 3},
                           {4, 5, 6, 7},
                           {0, 1, 5, 4},
                           {1, 2, 6, 5},
                           {2, 3, 7, 6},
                           {3, 0, 4, 7}})
    soup.add(14, {box[face[0]], box[face[1]], box[face[2]], box[face[3]], {0.5, 0.5, 0.5}});
  std::for_each_n(soup.points.begin(), 8, [](Point &p) { p[0] += 1; });
  soup.more_cell_data = "FIELD f 1\ncellID 1 7 int\n0 1 1 1 1 1 1\n";
  const auto mesh = std::get<CoarseMesh>(read_soup(soup.text(), 2));
  EXPECT_EQ(mesh.cells.size(), 2U);
  EXPECT_EQ(mesh.boundary.size(), 6U);
}

TEST(ActiveCells, FalseAndMissingCellsAreLeftOut)
{
  CellSoup soup = refined_neighbor(2);
  soup.more_cell_data = "FIELD f 1\nS 1 5 double\nnan 1 1 1 1\n";
  for (const char *condition : {"x > 1", "cell_S != 0", "cell_S", "sqrt(x - 1)", "cell_K"})
    EXPECT_EQ(std::get<CoarseMesh>(read_soup(soup.text(), 2, condition)).cells.size(), 4U)
        << condition;
  EXPECT_TRUE(
      testing::refuses([&] { read_soup(soup.text(), 2, "T > 100"); }, {"Mesh/Active", "no cell"}));
}

TEST(ActiveCells, AHoleOpensAPartOfAHangingFace)
{
  const FaceMesh mesh = read_faces(refined_neighbor(3), 3, "cell_K != 1");
  EXPECT_EQ(mesh.n_cells, 8);
  EXPECT_NEAR(closed_surface(mesh), 10 + (4 - 2) * 0.25, 1e-13);
  EXPECT_EQ(value_in(mesh, "cell:K", {}, 1), 2);
  EXPECT_EQ(mesh.describe_cell(1), "cell 2");
}

TEST(UncutCells, ElementsComeBackFromTheirFaces)
{
  for (const PlainMesh &plain : {samples::shuffled_square(4, 0.5), samples::shuffled_cube(3, 0)})
  {
    const CoarseMesh before = make_coarse_mesh(plain);
    const CoarseMesh after = make_coarse_mesh(to_plain_mesh(make_face_mesh(plain)).value());
    EXPECT_EQ(after.plain_cells, before.plain_cells);
    EXPECT_EQ(after.boundary.size(), before.boundary.size());
    EXPECT_EQ(names_of(after.parts), names_of(before.parts));
  }
  EXPECT_FALSE(to_plain_mesh(make_face_mesh(samples::shuffled_cube(2, 1))));
}

TEST(MeshFile, TheIndexOfASeriesIsRefusedAsSuch)
{
  EXPECT_TRUE(testing::refuses([] { read_soup(R"({"file-series-version" : "1.0"})", 2); },
                               {"series", "Flow/Times"}));
}
} // namespace
} // namespace bmz

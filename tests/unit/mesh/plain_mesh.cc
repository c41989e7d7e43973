#include <bmz/mesh/circles.h>
#include <bmz/mesh/polygon.h>

#include "samples.h"

#include <gtest/gtest.h>

namespace bmz
{
namespace
{
PlainMesh make(const std::vector<Point> &vertices, const std::vector<std::vector<int>> &cells)
{
  PlainMesh plain;
  plain.vertices = vertices;
  for (const std::vector<int> &v : cells)
    plain.cells.push_back({v.size() == 3 ? Shape::triangle : Shape::quadrilateral,
                           {v[0], v[1], v[2], v.back()},
                           PlainCell::no_region,
                           plain.cells.size() + 1});
  return plain;
}

void expect_refusal(const PlainMesh &plain, const char *words)
{
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words,
                      samples::refusal([&] { make_coarse_mesh(plain); }));
}

double value(const CoarseMesh &mesh, const std::string &name, const Point &p,
             const std::uint32_t origin)
{
  double result = std::nan("");
  for (const Variable &variable : mesh.variables)
    if (variable.name == name)
      variable.field.evaluate({1, &p, &origin, 0}, &result);
  return result;
}

Polygon polygon(const CoarseMesh &mesh, const std::size_t c)
{
  return make_polygon(mesh.vertices, mesh.cells[c].vertices.data(), mesh.cells[c].shape);
}

TEST(PlainMesh, AnyScaleAndAspectRatioIsValid)
{
  for (const auto &[width, height, offset] : std::vector<Point>{
           {1, 1, 0}, {1e-12, 1e-12, 0}, {1e12, 1e12, 0}, {1, 1e-6, 0}, {10, 0.01, 5e6}})
  {
    PlainMesh plain = samples::shuffled_square(6, 0.5);
    for (Point &p : plain.vertices)
      p = {offset + 0.8 * width * p[0] - 0.6 * height * p[1],
           offset + 0.6 * width * p[0] + 0.8 * height * p[1], 3};
    const CoarseMesh mesh = make_coarse_mesh(plain);
    EXPECT_EQ(mesh.boundary.size(), 24U);
    for (std::size_t c = 0; c < mesh.cells.size(); ++c)
      EXPECT_EQ(polygon(mesh, c).turn(0), 1);
  }
}

TEST(PlainMesh, BadCellsAreNamed)
{
  expect_refusal(make({{0, 0}, {1, 1}, {2, 2}}, {{0, 1, 2}}), "element 1 is degenerate");
  expect_refusal(make({{0, 0}, {1, 0}, {0, 1}}, {{0, 1, 2, 2}}), "element 1 is degenerate");
  expect_refusal(make({{0, 0}, {1, 0}, {0.2, 0.2}, {0, 1}}, {{0, 1, 2, 3}}), "not convex");
  expect_refusal(make({{0, 0}, {1, 0}, {0, 1}, {1, 1}}, {{0, 1, 2, 3}}), "sides cross");
  expect_refusal(make({{0, 0}, {1, 0}, {0, 1, 0.5}}, {{0, 1, 2}}), "plane z = const");
  expect_refusal(make({{0, 0}, {1, 0}, {0, 1}}, {{0, 1, 3}}), "no vertex 3");
}

TEST(PlainMesh, CellsThatDoNotFitAreNamed)
{
  const std::vector<Point> fan = {{0, 0}, {1, 0}, {0, 1}, {1, 1}, {0, -1}};
  expect_refusal(make(fan, {{0, 1, 2}, {0, 1, 3}}), "folded");
  expect_refusal(make(fan, {{0, 1, 2}, {0, 1, 3}, {0, 1, 4}}), "non-manifold");
  expect_refusal(make({{0, 0}, {9, 0}, {0, 9}, {1, 1}, {2, 1}, {1, 2}}, {{0, 1, 2}, {3, 4, 5}}),
                 "element 2 overlaps");
  expect_refusal(make({{0, 0}, {2, 0}, {1, 1}, {1, 0}, {1, -1}}, {{0, 1, 2}, {0, 3, 4}, {3, 1, 4}}),
                 "hanging node");
}

TEST(PlainMesh, ASlitMustBeTagged)
{
  PlainMesh plain = make({{0, 0}, {1, 0}, {0, 1}, {1, 0}, {0, -1}}, {{0, 1, 2}, {0, 3, 4}});
  expect_refusal(plain, "duplicated nodes");
  plain.edges = {{{0, 1}, 1}, {{0, 3}, 1}};
  EXPECT_EQ(make_coarse_mesh(plain).boundary.size(), 6U);
}

TEST(PlainMesh, NodeDataReproduceLinearFunctions)
{
  PlainMesh plain = samples::shuffled_square(4, 0.5);
  MeshData data{"flow speed", 2, {}, {}};
  for (Point &p : plain.vertices)
  {
    p = {p[0] * (1 + p[1]), p[1] + p[0] * p[0] * p[1] / 3, 0};
    data.values.insert(data.values.end(), {1 + 2 * p[0] - p[1], 3 * p[1]});
  }
  plain.node_data = {data};
  const CoarseMesh mesh = make_coarse_mesh(plain);
  for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
    for (const Point &p : {polygon(mesh, c).center(), polygon(mesh, c).corners[2]})
    {
      EXPECT_NEAR(value(mesh, "flow_speed_x", p, c), 1 + 2 * p[0] - p[1], 1e-13);
      EXPECT_NEAR(value(mesh, "flow_speedy", p, c), 3 * p[1], 1e-13);
    }

  plain.node_data[0].values[7] += 1e-9;
  EXPECT_NE(checksum(make_coarse_mesh(plain)), checksum(mesh));
  plain.node_data[0].values.assign(data.values.size(), std::nan(""));
  EXPECT_PRED_FORMAT2(
      ::testing::IsSubstring, "missing",
      samples::refusal([&] { value(make_coarse_mesh(plain), "flow_speed_x", {}, 0); }));
}

TEST(PlainMesh, CellDataFollowTheirCells)
{
  PlainMesh plain = samples::shuffled_square(4, 0.5);
  MeshData centers{"c", 2, {}, {}};
  for (const PlainCell &cell : plain.cells)
  {
    const Point p = make_polygon(plain.vertices, cell.vertices.data(), cell.n_vertices()).center();
    centers.values.insert(centers.values.end(), {p[0], p[1]});
  }
  // A second copy of a cell, without values.
  plain.cells.push_back(plain.cells[0]);
  centers.values.resize(2 * plain.cells.size(), std::nan(""));
  plain.cell_data = {centers};
  const CoarseMesh mesh = make_coarse_mesh(plain);
  for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
  {
    const Polygon cell = polygon(mesh, c);
    EXPECT_NEAR(value(mesh, "cell:c_x", cell.corners[0], c), cell.center()[0], 1e-15);
    EXPECT_NEAR(value(mesh, "cell:cy", cell.corners[2], c), cell.center()[1], 1e-15);
  }

  plain.cell_data[0].values[3] += 1e-9;
  EXPECT_NE(make_coarse_mesh(plain).cell_data_checksum, mesh.cell_data_checksum);
  plain.cell_data[0].values.assign(centers.values.size(), std::nan(""));
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "missing",
                      samples::refusal([&] { value(make_coarse_mesh(plain), "cell:c_x", {}, 0); }));
}

TEST(PlainMesh, ACellCanLieInSeveralRegions)
{
  PlainMesh plain = make({{0, 0}, {1, 0}, {0, 1}, {1, 1}}, {{0, 1, 2}, {1, 3, 2}, {2, 3, 1}});
  plain.cells[0].region = plain.cells[1].region = 4;
  plain.cells[2].region = 9;
  plain.region_names[9] = "rock";
  const CoarseMesh mesh = make_coarse_mesh(plain);
  ASSERT_EQ(mesh.plain_cells, (std::vector{0, 1}));
  for (const std::uint32_t c : {0, 1})
  {
    EXPECT_EQ(value(mesh, "region", {}, c), c == 0 ? 4 : 9);
    EXPECT_EQ(value(mesh, "region:4", {}, c), 1);
    EXPECT_EQ(value(mesh, "region:9", {}, c), c);
    EXPECT_EQ(value(mesh, "region:rock", {}, c), c);
  }
}

TEST(Circles, NeedAPartThatLiesOnThem)
{
  const CoarseMesh mesh = make_coarse_mesh(samples::ring(8, 2, false));
  const auto outcome = [&](const char *part, const double radius) {
    return samples::refusal([&] { match_circles(mesh, {{{part, "here"}, {}, radius}}); });
  };
  EXPECT_EQ(outcome("hole", 1), "(accepted)");
  EXPECT_EQ(outcome("7", 1), "(accepted)");
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "no boundary part", outcome("whole", 1));
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, "does not lie on the circle", outcome("hole", 1.1));
}
} // namespace
} // namespace bmz

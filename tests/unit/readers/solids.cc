#include <bmz/mesh/box.h>
#include <bmz/mesh/share.h>

#include "../mesh/samples.h"
#include "../mesh/solid_samples.h"

#include <gtest/gtest.h>

#include <set>

namespace bmz
{
namespace
{
PlainMesh make(const std::vector<Point> &vertices, const std::vector<std::vector<int>> &solids)
{
  PlainMesh plain;
  plain.vertices = vertices;
  for (const std::vector<int> &solid : solids)
    samples::add_solid(solid, plain);
  return plain;
}

void expect_solid_refusal(const PlainMesh &plain, const char *words)
{
  EXPECT_PRED_FORMAT2(::testing::IsSubstring, words,
                      samples::refusal([&] { make_coarse_mesh(plain); }));
}

/// Of cells that are affine, each of which must be positive.
double volume(const CoarseMesh &mesh)
{
  double total = 0;
  for (const CoarseCell &cell : mesh.cells)
  {
    const CellMap map(cell.shape, mesh.vertices.data(), cell.vertices.data());
    EXPECT_GT(map.center_jacobian().determinant, 0);
    total += map.cell.volume * map.center_jacobian().determinant;
  }
  return total;
}

LocalMesh share_of(const CoarseMesh &mesh, const unsigned refinements, const int rank = 0,
                   const int n_ranks = 1)
{
  return make_share(mesh, mesh.cells, {}, refinements, divide_cells(mesh, refinements, {}, n_ranks),
                    rank)
      .mesh;
}

/// The unit cube's corners, and points above it.
const std::vector<Point> box = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0},     {0, 0, 1},
                                {1, 0, 1}, {1, 1, 1}, {0, 1, 1}, {0.5, 0.5, 2}, {0.5, 0.5, 1}};
const std::vector<int> hexahedron = {0, 1, 2, 3, 4, 5, 6, 7};

TEST(Solids, AnyScaleAndAspectRatioIsValid)
{
  for (const double split : {0.0, 0.5})
    for (const auto &[width, height, offset] : std::vector<Point>{
             {1, 1, 0}, {1e-12, 1e-12, 0}, {1e12, 1e12, 0}, {1, 1e-6, 0}, {10, 0.01, 5e6}})
    {
      PlainMesh plain = samples::shuffled_cube(3, split);
      for (Point &p : plain.vertices)
        p = {offset + 0.8 * width * p[0] - 0.6 * height * p[2], width * p[1],
             offset + 0.6 * width * p[0] + 0.8 * height * p[2]};
      const CoarseMesh mesh = make_coarse_mesh(plain);
      EXPECT_EQ(mesh.cells[0].shape, split == 0 ? Shape::hexahedron : Shape::tetrahedron);
      EXPECT_EQ(mesh.boundary.size(), split == 0 ? 54U : 108U);
      EXPECT_NEAR(volume(mesh) / (width * width * height), 1, 1e-6);
      EXPECT_EQ(count_users_cells(mesh, 64 * mesh.cells.size()), 64 * plain.solids.size());
    }
}

TEST(Solids, SliversAndCollapsedCellsAreValid)
{
  EXPECT_NEAR(volume(make_coarse_mesh(
                  make({{0, 0, 0}, {1, 0, 0}, {1, 1, 6e-8}, {0, 1, 0}}, {{0, 1, 2, 3}}))),
              1e-8, 1e-15);
  // As OpenFOAM writes the cells on an axis.
  EXPECT_NEAR(volume(make_coarse_mesh(make(box, {{0, 1, 2, 3, 4, 4, 7, 7}}))), 0.5, 1e-15);
}

TEST(Solids, BadCellsAreNamed)
{
  expect_solid_refusal(make(box, {{0, 1, 2, 3}}),
                       "element 1 (the tetrahedron around (0.5, 0.5, 0)) is flat");
  expect_solid_refusal(make(box, {{0, 1, 3, 4}, {1, 3, 4, 4}}), "element 2");
  expect_solid_refusal(make(box, {{0, 1, 2, 3, 4, 5, 7, 6}}), "is inverted in part");
  expect_solid_refusal(make(box, {{0, 2, 1, 3, 8}}), "(the pyramid around");
  expect_solid_refusal(make(box, {{0, 1, 3, 10}}), "no vertex 10");
}

TEST(Solids, OfTwoFoldedCellsTheInvertedOneIsNamed)
{
  // Four tetrahedra around a point that has left through the face of the third.
  const PlainMesh plain = make({{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}, {0.2, -0.1, 0.2}},
                               {{4, 1, 2, 3}, {0, 4, 2, 3}, {0, 1, 4, 3}, {0, 1, 2, 4}});
  expect_solid_refusal(plain, "element 3 (the tetrahedron around (0.3, -0.025, 0.3)) is inverted");
}

TEST(Solids, CellsThatDoNotFitAreNamed)
{
  expect_solid_refusal(make(box, {hexahedron, {4, 5, 6, 8}, {4, 6, 7, 8}}), "Put pyramids between");
  expect_solid_refusal(
      make(box, {hexahedron, {4, 5, 9, 8}, {5, 6, 9, 8}, {6, 7, 9, 8}, {7, 4, 9, 8}}),
      "hanging node");
  expect_solid_refusal(make(box, {{4, 5, 6, 8}, {4, 5, 6, 0}, {4, 5, 6, 1}}), "non-manifold");
  PlainMesh nested = make(box, {hexahedron, {10, 11, 12, 13}});
  for (const int v : {0, 1, 3, 4})
    nested.vertices.push_back(sum(scaled(box[v], 0.5), {0.2, 0.2, 0.2}));
  expect_solid_refusal(nested, "element 2 overlaps");
}

TEST(Solids, AThinWallMustBeTagged)
{
  PlainMesh plain = make(box, {hexahedron, {10, 11, 12, 13, 8}});
  plain.vertices.insert(plain.vertices.end(), box.begin() + 4, box.begin() + 8);
  expect_solid_refusal(plain, "duplicated nodes");
  plain.faces = {{{4, 5, 6, 7}, 1}, {{10, 11, 12, 13}, 1}};
  EXPECT_EQ(make_coarse_mesh(plain).boundary.size(), 12U + 6);
}

TEST(Solids, EachPieceOfACellHasItsDataAndRegions)
{
  PlainMesh plain = make(box, {hexahedron, {4, 5, 6, 7, 8}, {7, 6, 5, 4, 8}});
  plain.solids[0].region = plain.solids[1].region = 1;
  plain.solids[2].region = 2;
  plain.cell_data = {{"k", 1, {10, std::nan(""), 20}, {}}};
  plain.node_data = {{"height", 1, {0, 0, 0, 0, 1, 1, 1, 1, 2, 1}, {}}};
  const CoarseMesh mesh = make_coarse_mesh(plain);
  ASSERT_EQ(mesh.cells.size(), 6U + 2);
  for (std::uint32_t c = 0; c < mesh.cells.size(); ++c)
  {
    const Point p = CellMap(Shape::tetrahedron, mesh.vertices.data(), mesh.cells[c].vertices.data())
                        .position({0.1, 0.2, 0.3});
    std::map<std::string, double> values;
    for (const Variable &variable : mesh.variables)
      variable.field.evaluate({1, &p, &c, 0}, &values[variable.name]);
    EXPECT_NEAR(values.at("height"), p[2], 1e-15);
    EXPECT_EQ(values.at("cell:k"), p[2] < 1 ? 10 : 20);
    EXPECT_EQ(values.at("region"), p[2] < 1 ? 1 : 2);
    EXPECT_EQ(values.at("region:1"), 1);
  }
}

TEST(Share, RefinedTetrahedraKeepTheirShape)
{
  const auto worst = [](const LocalMesh &mesh)
  {
    double least = HUGE_VAL;
    for (int c = 0; c < mesh.n_cells(); ++c)
      least = std::min(least, mesh.map(c).center_jacobian().determinant /
                                  std::pow(mesh.map(c).longest_edge(), 3));
    return least;
  };
  const CoarseMesh skew = make_coarse_mesh(
      make({{0, 0, 0}, {1, 0.1, 0}, {0.7, 0.9, 0.1}, {0.1, 0.3, 0.6}}, {{0, 1, 2, 3}}));
  EXPECT_GT(worst(share_of(skew, 4)), 0.99 * worst(share_of(skew, 1)));

  // Kuhn's tetrahedra have only edges along which no coordinate falls.
  Settings settings = samples::box(3, {1, 1, 1}, {1, 2, 5});
  settings.mesh.simplices = true;
  const LocalMesh mesh = share_of(make_box(3, settings.mesh), 2);
  for (int c = 0; c < mesh.n_cells(); ++c)
    for (const std::vector<int> &ends : mesh.reference(c).edges())
    {
      const Point edge = difference(mesh.vertex(c, ends[1]), mesh.vertex(c, ends[0]));
      EXPECT_GE(std::min({edge[0], edge[1], edge[2]}) * std::max({edge[0], edge[1], edge[2]}), 0);
    }
}

TEST(Share, HoldsJustTheCellsAroundItsOwn)
{
  const CoarseMesh coarse = make_coarse_mesh(samples::shuffled_cube(2, 0.5));
  const LocalMesh whole = share_of(coarse, 2);
  constexpr int n_ranks = 7;
  for (int rank = 0; rank < n_ranks; ++rank)
  {
    const LocalMesh mesh = share_of(coarse, 2, rank, n_ranks);
    EXPECT_NEAR(mesh.n_owned, whole.n_cells() / double(n_ranks), 1);
    std::set<int> near;
    for (int c = 0; c < mesh.n_owned; ++c)
      near.insert(whole.vertices_of(int(mesh.cells[c].id)),
                  whole.vertices_of(int(mesh.cells[c].id)) + 4);
    int n_around = 0;
    for (int c = 0; c < whole.n_cells(); ++c)
      n_around += std::any_of(whole.vertices_of(c), whole.vertices_of(c) + 4,
                              [&](const int v) { return near.count(v) > 0; })
                      ? 1
                      : 0;
    EXPECT_EQ(mesh.n_cells(), n_around);
  }
}
} // namespace
} // namespace bmz

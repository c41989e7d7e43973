#include <bmz/base/parallel.h>
#include <bmz/mesh/polygon.h>
#include <bmz/readers/mesh_source.h>
#include <bmz/space/grid.h>

#include "../mesh/samples.h"
#include "../mesh/solid_samples.h"

#include <gtest/gtest.h>

#include <map>
#include <set>

namespace bmz
{
namespace
{
Point mean(const LocalMesh &mesh, const int cell, const std::vector<int> &corners)
{
  Point result{};
  for (const int v : corners)
    for (int d = 0; d < 3; ++d)
      result[d] += mesh.vertices[mesh.vertices_of(cell)[v]][d] / double(corners.size());
  return result;
}

using Spot = std::array<long, 3>;

Spot spot(const Point &p)
{
  const auto round = [](const double x) { return std::lround(x * 1e6 + 0.123); };
  return {round(p[0]), round(p[1]), round(p[2])};
}

/// A point for each unknown of a cell, in the order of Unknowns::of_cells.
std::vector<Spot> spots(const LocalMesh &mesh, const int cell, const int bubbles)
{
  const ReferenceCell &shape = reference_cell(mesh.cells[cell].shape);
  std::vector<Spot> result;
  result.reserve(27);
  for (int v = 0; v < shape.n_vertices(); ++v)
    result.push_back(spot(mean(mesh, cell, {v})));
  for (const auto *objects : {&shape.sides, &shape.ridges})
    for (const std::vector<int> &corners : *objects)
      for (int k = 0; k < bubbles; ++k)
        result.push_back(spot(mean(
            mesh, cell, bubbles == 1 ? corners : std::vector{corners[0], corners[1], corners[k]})));
  return result;
}

/// One unknown per spot and one spot per unknown, over all ranks.
void expect_numbering(const GridView &grid, const int bubbles)
{
  const Unknowns &unknowns = grid.unknowns;
  std::map<int, Spot> seen;
  for (int c = 0; c < grid.mesh.n_cells(); ++c)
  {
    const int *local = unknowns.of(c);
    for (const Spot &s : spots(grid.mesh, c, bubbles))
      ASSERT_EQ(seen.emplace(*local++, s).first->second, s);
  }
  ASSERT_EQ(int(seen.size()), unknowns.n_local());

  // Each owner tells all ranks its unknowns' spots, and its rank.
  std::vector<std::array<long, 4>> all(unknowns.n_global);
  for (int i = 0; i < unknowns.n_owned; ++i)
    all[unknowns.first_owned + i] = {seen[i][0], seen[i][1], seen[i][2], this_rank(MPI_COMM_WORLD)};
  MPI_Allreduce(MPI_IN_PLACE, all.data(), 4 * unknowns.n_global, MPI_LONG, MPI_SUM, MPI_COMM_WORLD);
  std::set<Spot> distinct;
  for (const auto &entry : all)
    distinct.insert({entry[0], entry[1], entry[2]});
  EXPECT_EQ(int(distinct.size()), unknowns.n_global);
  for (int g = 0; g < int(unknowns.ghosts.size()); ++g)
  {
    const Spot &s = seen[unknowns.n_owned + g];
    EXPECT_EQ(all[unknowns.ghosts[g]],
              (std::array<long, 4>{s[0], s[1], s[2], unknowns.ghost_owners()[g]}));
  }
}

/// The sides match up, and the cells are positive and fill @p volume.
void expect_tiling(const LocalMesh &mesh, const double volume)
{
  std::set<std::pair<int, int>> on_boundary;
  for (const LocalFace &face : mesh.boundary)
    on_boundary.emplace(face.cell, face.side);
  double total = 0;
  for (int c = 0; c < mesh.n_owned; ++c)
  {
    const ReferenceCell &shape = reference_cell(mesh.cells[c].shape);
    const double measure = shape.volume * mesh.map(c).center_jacobian().determinant;
    EXPECT_GT(measure, 0);
    total += measure;

    for (int s = 0; s < shape.n_sides(); ++s)
    {
      const int other = mesh.neighbors_of(c)[s];
      EXPECT_EQ(other == LocalMesh::no_neighbor, on_boundary.count({c, s}) == 1);
      if (other == LocalMesh::no_neighbor)
        continue;
      const ReferenceCell &other_shape = reference_cell(mesh.cells[other].shape);
      int matches = 0;
      for (int t = 0; t < other_shape.n_sides(); ++t)
        if (mesh.neighbors_of(other)[t] == c &&
            spot(mean(mesh, c, shape.sides[s])) == spot(mean(mesh, other, other_shape.sides[t])))
          ++matches;
      EXPECT_EQ(matches, 1);
    }
  }
  EXPECT_NEAR(sum(total, MPI_COMM_WORLD), volume, 1e-12 * volume);
}

/// The ids are dense, and each cell is the one that a single rank gives that id.
void expect_as_serial(const LocalMesh &mesh, const LocalMesh &serial)
{
  EXPECT_EQ(sum(mesh.n_owned, MPI_COMM_WORLD), serial.n_cells());
  EXPECT_EQ(mesh.n_global_cells, serial.cells.size());
  for (int c = 0; c < mesh.n_cells(); ++c)
  {
    const int id = int(mesh.cells[c].id);
    EXPECT_EQ(serial.cells.at(id).id, mesh.cells[c].id);
    EXPECT_EQ(serial.cells[id].origin, mesh.cells[c].origin);
    for (int v = 0; v < reference_cell(mesh.cells[c].shape).n_vertices(); ++v)
      EXPECT_EQ(mesh.vertices[mesh.vertices_of(c)[v]], serial.vertices[serial.vertices_of(id)[v]]);
  }
}

GridView view_of(const CoarseMesh &coarse, const MeshSettings &settings, const unsigned level,
                 const int bubbles, MPI_Comm comm, const std::vector<int> &work = {})
{
  return Grid(coarse, settings.circles, level, bubbles, comm, work).view();
}

GridView checked_grid(const CoarseMesh &coarse, const unsigned level, const int bubbles,
                      const double volume, const MeshSettings &settings = {})
{
  GridView grid = view_of(coarse, settings, level, bubbles, MPI_COMM_WORLD);
  expect_numbering(grid, bubbles);
  expect_tiling(grid.mesh, volume);
  expect_as_serial(grid.mesh, view_of(coarse, settings, level, bubbles, MPI_COMM_SELF).mesh);
  return grid;
}

TEST(ParallelGrid, RectangleHasAnUnknownPerVertexAndBubble)
{
  for (const auto &[nx, ny] : {std::pair{1, 1}, {2, 1}, {5, 3}, {12, 8}, {16, 16}})
    for (const bool triangles : {false, true})
      for (const int bubbles : {0, 1, 2})
      {
        Settings settings = samples::box(2, {unsigned(nx), unsigned(ny), 1}, {3, 0.5, 0});
        settings.mesh.simplices = triangles;
        const int edges = nx * (ny + 1) + ny * (nx + 1) + (triangles ? nx * ny : 0);
        EXPECT_EQ(checked_grid(make_coarse_mesh(settings, MPI_COMM_SELF), 0, bubbles, 1.5)
                      .unknowns.n_global,
                  (nx + 1) * (ny + 1) + bubbles * edges);
      }
}

TEST(ParallelGrid, RanksShareTheWork)
{
  for (const bool triangles : {false, true})
    for (const unsigned level : {0, 1})
    {
      Settings settings = samples::box(2, {15, 15, 1});
      settings.mesh.simplices = triangles;
      const CoarseMesh coarse = make_coarse_mesh(settings, MPI_COMM_SELF);
      std::vector<int> work(coarse.cells.size(), 1);
      std::fill_n(work.begin(), work.size() / 3, 10);
      const GridView grid = view_of(coarse, {}, level, 1, MPI_COMM_WORLD, work);
      expect_numbering(grid, 1);
      double own = 0;
      for (int cell = 0; cell < grid.mesh.n_owned; ++cell)
        own += work[grid.mesh.cells[cell].origin];
      // p4est keeps four siblings together.
      EXPECT_NEAR(own, sum(own, MPI_COMM_WORLD) / n_ranks(MPI_COMM_WORLD), 4 * 10);
    }
}

TEST(ParallelGrid, BrickHasAnUnknownPerVertexEdgeAndFace)
{
  const CoarseMesh coarse = make_coarse_mesh(samples::box(3, {1, 2, 3}, {1, 2, 5}), MPI_COMM_SELF);
  EXPECT_EQ(checked_grid(coarse, 0, 1, 10).unknowns.n_global, 3 * 5 * 7 - 6);
  EXPECT_EQ(checked_grid(coarse, 2, 1, 10).unknowns.n_global, 9 * 17 * 25 - 4 * 8 * 12);
  EXPECT_EQ(checked_grid(coarse, 1, 0, 10).unknowns.n_global, 3 * 5 * 7);
}

TEST(ParallelGrid, BoxesKeepTheirOrientationAndParts)
{
  for (const int dim : {2, 3})
  {
    const CoarseMesh coarse = make_coarse_mesh(samples::box(dim, {6, 4, 2}), MPI_COMM_SELF);
    const LocalMesh mesh = checked_grid(coarse, 1, 0, 1).mesh;
    const Point h = {1. / 12, 1. / 8, 1. / 4};
    for (int c = 0; c < mesh.n_cells(); ++c)
      for (int v = 0; v < 1 << dim; ++v)
        for (int d = 0; d < dim; ++d)
          EXPECT_NEAR(mean(mesh, c, {v})[d] - mean(mesh, c, {0})[d], (v >> d & 1) * h[d], 1e-15);
    for (const LocalFace &face : mesh.boundary)
      EXPECT_EQ(coarse.part_sets[coarse.boundary[face.coarse_face].part_set],
                std::vector{face.side});
  }
}

TEST(ParallelGrid, LHasItsNotch)
{
  for (const bool triangles : {false, true})
  {
    Settings settings = samples::box(2, {8, 12, 1});
    settings.mesh.domain = MeshSettings::Domain::l_shape;
    settings.mesh.simplices = triangles;
    const CoarseMesh coarse = make_coarse_mesh(settings, MPI_COMM_SELF);
    const LocalMesh mesh = checked_grid(coarse, 0, 1, 0.75).mesh;
    int notch = 0;
    for (const LocalFace &face : mesh.boundary)
      if (face.cell < mesh.n_owned &&
          coarse.parts[coarse.part_sets[coarse.boundary[face.coarse_face].part_set][0]].name ==
              "notch")
        ++notch;
    EXPECT_EQ(sum(notch, MPI_COMM_WORLD), 4 + 6);
  }
}

TEST(ParallelGrid, RefinedTrianglesKeepTheirDiagonal)
{
  Settings settings = samples::box(2, {3, 3, 1});
  settings.mesh.simplices = true;
  const LocalMesh mesh = checked_grid(make_coarse_mesh(settings, MPI_COMM_SELF), 2, 0, 1).mesh;
  for (int c = 0; c < mesh.n_cells(); ++c)
    for (int v = 0; v < 3; ++v)
    {
      const Point a = mean(mesh, c, {v});
      const Point b = mean(mesh, c, {(v + 1) % 3});
      EXPECT_GT((b[0] - a[0]) * (b[1] - a[1]), -1e-15);
    }
}

TEST(ParallelGrid, CellsInAnyOrientationRefine)
{
  for (const double split : {0.0, 0.4, 1.0})
    for (const unsigned level : {0, 1, 2})
      for (const int bubbles : {0, 1, 2})
      {
        const CoarseMesh coarse = make_coarse_mesh(samples::shuffled_square(5, split));
        const LocalMesh mesh = checked_grid(coarse, level, bubbles, 1).mesh;
        for (const LocalFace &face : mesh.boundary)
        {
          const auto &side = reference_cell(mesh.cells[face.cell].shape).sides[face.side];
          EXPECT_EQ(mean(mesh, face.cell, side)[0] == 0,
                    !coarse.part_sets[coarse.boundary[face.coarse_face].part_set].empty());
        }
      }
}

TEST(ParallelGrid, SolidsInAnyOrientationRefine)
{
  for (const int n : {1, 3})
    for (const double split : {0.0, 0.5})
      for (const unsigned level : {0, 1, 2})
      {
        const CoarseMesh coarse = make_coarse_mesh(samples::shuffled_cube(n, split));
        const LocalMesh mesh = checked_grid(coarse, level, 1, 1).mesh;
        for (const LocalFace &face : mesh.boundary)
          EXPECT_EQ(mesh.side_center(face.cell, face.side)[0] == 0,
                    !coarse.part_sets[coarse.boundary[face.coarse_face].part_set].empty());
      }
}

TEST(ParallelGrid, AViewCanBeMadeAgainAfterRefinement)
{
  for (const double split : {0.0, 0.4})
  {
    const CoarseMesh coarse = make_coarse_mesh(samples::shuffled_square(3, split));
    Grid grid(coarse, {}, 0, 2, MPI_COMM_WORLD);
    const std::uint64_t before = grid.view().mesh.n_global_cells;
    grid.refine();
    const GridView view = grid.view();
    EXPECT_EQ(view.mesh.n_global_cells, 4 * before);
    expect_numbering(view, 2);
    expect_tiling(view.mesh, 1);
    expect_as_serial(view.mesh, view_of(coarse, {}, 1, 2, MPI_COMM_SELF).mesh);
  }
}

TEST(ParallelGrid, TwoMixedCellsServeAnyNumberOfRanks)
{
  PlainMesh plain;
  plain.vertices = {{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 1, 0}, {2, 0, 0}};
  plain.cells = {{Shape::quadrilateral, {0, 1, 2, 3}}, {Shape::triangle, {1, 4, 2}}};
  EXPECT_EQ(checked_grid(make_coarse_mesh(plain), 0, 2, 1.5).unknowns.n_global, 5 + 2 * 6);
}

TEST(ParallelGrid, RefinementFollowsACircle)
{
  const auto polygon_area = [](const int n) { return n * std::sin(2 * std::acos(-1.0) / n) / 2; };
  MeshSettings settings;
  settings.circles = {{{"hole", "Mesh/Circles"}, {}, 1}};
  for (const bool triangles : {false, true})
  {
    checked_grid(make_coarse_mesh(samples::ring(12, 2, triangles)), 2, 1,
                 4 * polygon_area(12) - polygon_area(48), settings);
    const CoarseMesh thin = make_coarse_mesh(samples::ring(6, 1.01, triangles));
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "inverts the cell",
                        samples::refusal([&] { view_of(thin, settings, 1, 1, MPI_COMM_WORLD); }));
  }
}
} // namespace
} // namespace bmz

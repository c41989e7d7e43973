#include <bmz/base/parallel.h>
#include <bmz/bounds/limiter.h>
#include <bmz/cell/quadrature.h>
#include <bmz/input/parameters.h>
#include <bmz/readers/mesh_source.h>

#include <gtest/gtest.h>

#include <random>

namespace bmz
{
namespace
{
using Lines = std::vector<std::string>;

Settings settings_of(const Lines &lines)
{
  Parameters parameters;
  for (const char *line : {"Mesh/Cells = 8", "Boundary/Neumann = all: 0"})
    parameters.set(line);
  for (const std::string &line : lines)
    parameters.set(line);
  return parameters.settings();
}

struct Box
{
  Box(const Lines &lines, MPI_Comm comm)
      : settings(settings_of(lines)), mesh(make_coarse_mesh(settings, comm, {})),
        problem(make_problem(settings, mesh.parts, mesh.variables)),
        d(make_domain(Grid(mesh, {}, 0, settings.method.n_patch_bubbles(), comm), {&problem},
                      settings, 0),
          problem, settings.method),
        limiter(d, Dirichlet(d))
  {
  }

  /// Calls @p visit(cell, position, weight, Πu) at the Gauss points of the own cells.
  template <typename Visit>
  void visit_points(const Vector &u, const Visit &visit) const
  {
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      const LocalSpace &space = d.space(cell);
      const CellRule &rule = cell_rule(space.element.shape);
      const int n = space.element.n_vertices;
      CellVector c{};
      d.gather(cell, u, c.data());
      for (int v = 0; v < n && space.n_interior > 0; ++v)
        c[v] += c[space.n_skeleton + v % space.n_interior];
      const CellMap map = d.mesh.map(cell);
      for (int q = 0; q < n; ++q)
        visit(cell, map.position(rule.points[q]),
              rule.weight * map.jacobian(rule.points[q]).determinant,
              sum_of(0, n, [&](const int v) { return rule.values[q * n + v] * c[v]; }));
    }
  }

  /// ∫ u g, for a function g of the position.
  template <typename Weight>
  double moment(const Vector &u, const Weight &g) const
  {
    double total = 0;
    visit_points(u, [&](int, const Point &p, const double weight, const double value)
                 { total += weight * value * g(p); });
    return sum(total, d.comm());
  }
  double mass(const Vector &u) const
  {
    return moment(u, [](const Point &) { return 1.0; });
  }

  /// The vertices take a function's values, and the element bubbles a @p noise that depends on the
  /// cell's id alone.
  template <typename Function>
  Vector interpolant(const Function &function, const double noise = 0) const
  {
    Vector u(d.vector_size(), 0.0);
    for (const VertexUnknown &vertex : own_vertices(d))
      u[vertex.index] = function(d.mesh.vertices[vertex.vertex]);
    d.unknowns.update_ghosts(u.data());
    for (int cell = 0; cell < d.mesh.n_owned; ++cell)
    {
      std::mt19937 random(d.mesh.cells[cell].id); // NOLINT(cert-msc51-cpp)
      for (int i = 0; i < d.space(cell).n_interior; ++i)
        u[d.interior_start(cell) + i] = std::uniform_real_distribution(-noise, noise)(random);
    }
    return u;
  }

  Settings settings;
  CoarseMesh mesh;
  Problem problem;
  DiscreteProblem d;
  Limiter limiter;
};

const std::vector<Lines> spaces = {{},
                                   {"Mesh/Cell type = triangle"},
                                   {"Method/Bubbles per edge = 2"},
                                   {"Method/Name = rfb"},
                                   {"Method/Name = supg", "Mesh/Cell type = triangle"},
                                   {"Dimension = 3", "Mesh/Cells = 4"}};

double wave(const Point &p)
{
  return 0.5 + 0.8 * std::sin(9 * p[0] + 5 * p[1] * p[1] + 3 * p[2]);
}

TEST(ParallelLimiter, KeepsTheBoundsAndTheMassOnAnyRanks)
{
  for (const Lines &lines : spaces)
  {
    std::vector<double> moments;
    for (MPI_Comm comm : {MPI_COMM_SELF, MPI_COMM_WORLD})
    {
      Box box(lines, comm);
      Vector u = box.interpolant(wave, 0.3);
      const double before = box.mass(u);
      EXPECT_EQ(box.limiter.limit({0, 1}, u).added, 0);
      EXPECT_NEAR(box.mass(u), before, 1e-14);
      const Range range = vertex_range(box.d, u);
      EXPECT_GE(range.low, 0);
      EXPECT_LE(range.high, 1);

      std::vector<std::array<double, 2>> cells(box.d.mesh.n_owned);
      box.visit_points(u,
                       [&](const int cell, const Point &, const double weight, const double value)
                       {
                         cells[cell][0] += weight * value;
                         cells[cell][1] += weight;
                       });
      for (const auto &[mass, volume] : cells)
        EXPECT_NEAR(mass / volume, 0.5, 0.5 + 1e-14);
      moments.push_back(box.moment(u, wave));
    }
    EXPECT_NEAR(moments[0], moments[1], 1e-13);
  }
}

TEST(Limiter, LeavesAFunctionWithinTheBoundsAlone)
{
  for (const Lines &lines : spaces)
  {
    Box box(lines, MPI_COMM_SELF);
    const Vector before = box.interpolant([](const Point &p) { return p[0] < 0.4 ? 1 : p[1]; });
    Vector u = before;
    box.limiter.limit({0, 1}, u);
    for (std::size_t i = 0; i < u.size(); ++i)
      ASSERT_NEAR(u[i], before[i], 1e-15);
  }
}

TEST(Limiter, TakesTheMassFromNearby)
{
  Box box({"Mesh/Cells = 40, 2"}, MPI_COMM_SELF);
  // A hole lies two cells from one cloud, and far from another, which would pay half by its size.
  Vector u = box.interpolant(
      [](const Point &p) {
        return p[0] < 0.16 || p[0] > 0.84 ? 0.5 : std::abs(p[0] - 0.2) < 0.01 ? -0.2 : 0;
      });
  const auto right_half = [](const Point &p) { return p[0] > 0.5 ? 1.0 : 0.0; };
  const double before = box.moment(u, right_half);
  box.limiter.limit({0, 1}, u);
  const double hole = 0.2 / 40;
  EXPECT_NEAR(box.moment(u, right_half), before, 0.1 * hole);
}

TEST(Limiter, ASmallCloudPaysForAWideAndShallowHole)
{
  Box box({"Mesh/Cells = 100, 1"}, MPI_COMM_SELF);
  Vector u = box.interpolant([](const Point &p) { return p[0] < 0.005 ? 1 : -1e-3; });
  const double before = box.mass(u);
  EXPECT_EQ(box.limiter.limit({0, 1}, u).added, 0);
  EXPECT_NEAR(box.mass(u), before, 1e-14);
}

TEST(Limiter, ReportsTheMassThatFindsNoRoom)
{
  for (const Lines &lines : spaces)
  {
    Box box(lines, MPI_COMM_SELF);
    Vector u = box.interpolant([](const Point &p) { return 0.75 + p[0]; });
    EXPECT_NEAR(box.limiter.limit({0, 1}, u).added, -0.25, 1e-14);
    EXPECT_NEAR(box.mass(u), 1, 1e-14);
  }
}
} // namespace
} // namespace bmz

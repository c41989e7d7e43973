#include <bmz/bubbles/level_values.h>
#include <bmz/bubbles/zoom.h>
#include <bmz/cell/quadrature.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

namespace
{
using namespace bmz;

ZoomCell make_cell(const Shape shape, const double epsilon, const Point &velocity,
                   const double reaction = 0)
{
  ZoomCell cell;
  cell.shape = shape;
  for (int d = 0; d < reference_cell(shape).dim; ++d)
  {
    cell.coefficients.diffusion[d][d] = epsilon;
    cell.coefficients.velocity[d] = velocity[d];
  }
  cell.coefficients.reaction = reaction;
  return cell;
}

ZoomOptions everything(const int factor, const int bubbles_per_edge = 1)
{
  ZoomOptions options;
  options.factor = factor;
  options.bubbles_per_edge = bubbles_per_edge;
  options.with_mass = options.with_lifts = true;
  return options;
}

/// ∫ ψ for the element bubble with L ψ = 1.
double unit_bubble_integral(const ZoomCell &cell, const int factor, const bool full_depth = true)
{
  ZoomOptions options = everything(factor);
  options.full_depth = full_depth;
  const Bubbles bubbles = Zoom(options).mirrored({cell})[0];
  const Element &e = element(cell.shape, 1);
  double sum = 0;
  for (int l = 0; l < e.n_vertices; ++l)
    sum += bubbles.level->matrices[LevelLayout(e, true).unit_load + l];
  return sum / bubbles.scale;
}

void expect_same(const Bubbles &a, const Bubbles &b, const double tolerance)
{
  const std::size_t n = std::min(a.level->matrices.size(), b.level->matrices.size());
  for (std::size_t i = 0; i < n; ++i)
    ASSERT_NEAR(a.level->matrices[i], b.level->matrices[i],
                tolerance * (std::abs(a.level->matrices[i]) + 1))
        << "entry " << i;
}

// Without diffusion the bubble is the time since the flow entered the cell. Its kink crosses the
// subcells, so the integral converges like 1 / factor².
TEST(Zoom, AdvectiveBubbleIsThePyramid)
{
  const auto expect = [](const Shape shape, const int factor, const double integral)
  {
    EXPECT_NEAR(unit_bubble_integral(make_cell(shape, 1e-8, {1, 0.5, 0.25}), factor), integral,
                0.1 / (factor * factor));
  };
  for (const int factor : {4, 20})
  {
    expect(Shape::quadrilateral, factor, 5.0 / 12); // ∫ (1 − t)(1 − t/2) dt from 0 to 1
    expect(Shape::triangle, factor, 1.0 / 9);       // A third of the area times the passage 2/3
  }
  expect(Shape::hexahedron, 3, 37.0 / 96); // ∫ (1 − t)(1 − t/2)(1 − t/4) dt
}

// The torsion function of the unit square has the integral 0.0351443.
TEST(Zoom, DiffusiveBubbleIsTheTorsionFunction)
{
  EXPECT_NEAR(unit_bubble_integral(make_cell(Shape::quadrilateral, 1, {}), 32), 0.0351443, 1e-4);
}

TEST(Zoom, PolynomialsEndTheZoomMoreAccurately)
{
  const ZoomCell cell = make_cell(Shape::quadrilateral, 1, {});
  EXPECT_NEAR(unit_bubble_integral(cell, 4, false), 0.0351443, 3e-5);
  EXPECT_LT(unit_bubble_integral(cell, 4, true), 0.0351443 - 3e-3);
}

TEST(Zoom, TheClosureEndsTheZoomAfterOneStep)
{
  ZoomOptions options = everything(4);
  options.full_depth = false;
  for (const auto &[shape, integral] : {std::pair{Shape::quadrilateral, 5.0 / 12},
                                        {Shape::triangle, 1.0 / 9},
                                        {Shape::hexahedron, 37.0 / 96}})
    for (const double epsilon : {1e-6, 1e-10})
    {
      const ZoomCell cell = make_cell(shape, epsilon, {1, 0.5, 0.25});
      EXPECT_NEAR(unit_bubble_integral(cell, 4, false), integral, 0.05 * integral);
      Zoom zoom(options);
      zoom.mirrored({cell});
      EXPECT_EQ(zoom.n_computed(), 1U);
    }
}

TEST(Zoom, TwoBubblesPerEdgeEndAsInThePaperAtAHighPecletNumber)
{
  ZoomOptions options = everything(4, 2);
  const ZoomCell cell = make_cell(Shape::quadrilateral, 1e-4, {1, 0.4, 0});
  const Bubbles full = Zoom(options).mirrored({cell})[0];
  options.full_depth = false;
  EXPECT_EQ(Zoom(options).mirrored({cell})[0].level->matrices, full.level->matrices);
}

// Four layers of width √ε each take √ε from the integral.
TEST(Zoom, ReactiveBubbleHasItsLayers)
{
  EXPECT_NEAR(unit_bubble_integral(make_cell(Shape::quadrilateral, 1e-6, {}, 1), 20), 0.996, 4e-4);
}

TEST(Zoom, SizesAtCompileTimeAreTheElements)
{
  for (const Shape shape : all_shapes)
    for (int per_edge = 1; per_edge <= most_bubbles_per_edge(shape); ++per_edge)
    {
      const Element &e = element(shape, per_edge);
      dispatch(e,
               [&e](auto sizes)
               {
                 using Sizes = decltype(sizes);
                 EXPECT_EQ(std::tuple(e.n_functions, e.n_bubbles, e.n_per_side),
                           std::tuple(Sizes::n_functions, Sizes::n_bubbles, Sizes::n_per_side));
               });
    }
}

class EveryElement : public testing::TestWithParam<std::pair<Shape, int>>
{
};

/// At a modest Péclet number, a Gauss rule on the finest subcells integrates the bubbles exactly.
void expect_matrices_from_values(const Element &e, const bool full_depth)
{
  const Shape shape = e.shape;
  const double epsilon = full_depth ? 0.2 : 1.5;
  const ZoomCell cell = make_cell(shape, epsilon, {0.9, -0.5, 0.3}, 0.7);
  ZoomOptions options = everything(e.dim == 2 ? 4 : 3, e.bubbles_per_edge);
  options.full_depth = full_depth;
  Zoom zoom(options);
  const Bubbles bubbles = zoom.mirrored({cell})[0];
  int pieces = 1;
  for (const Level *level = bubbles.level.get(); !level->is_finest; level = level->finer.get())
    pieces *= level->submesh->factor;
  ASSERT_EQ(pieces, full_depth ? options.factor * options.factor : bubbles.level->submesh->factor);

  const GaussRule rule(e.cell, full_depth ? 2 : 5);
  std::vector<std::pair<Point, double>> points;
  for (const Tile &tile : subdivide(e.cell, pieces))
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      points.emplace_back(scaled(tile.place(rule.points[q]), 1.0 / pieces),
                          rule.weights[q] / std::pow(pieces, e.dim));

  const int n = e.n_functions;
  std::vector<double> mass(std::size_t(n) * n);
  std::vector<double> form = mass;
  for (const auto &[p, weight] : points)
  {
    const std::vector<Jet> w = LevelValues()(e, *bubbles.level, p);
    for (int i = 0; i < n; ++i)
      for (int j = 0; j < n; ++j)
      {
        double sum = 0.7 * w[i].value * w[j].value;
        for (int d = 0; d < e.dim; ++d)
          sum += epsilon * w[i].gradient[d] * w[j].gradient[d] +
                 cell.coefficients.velocity[d] *
                     (w[i].value * w[j].gradient[d] - w[j].value * w[i].gradient[d]) / 2;
        form[i * n + j] += weight * sum;
        mass[i * n + j] += weight * w[i].value * w[j].value;
      }
  }

  const int nv = e.n_vertices;
  const double *level = bubbles.level->matrices.data();
  for (int i = nv; i < n; ++i)
  {
    for (int l = 0; l < nv; ++l)
      ASSERT_NEAR(mass[i * n + l], e.twin(i) < 0 ? 0 : e.mass[e.twin(i) * nv + l], 1e-12);
    for (int j = nv; j < n; ++j)
    {
      const int entry = (i - nv) * e.n_bubbles + j - nv;
      ASSERT_NEAR(mass[i * n + j], level[LevelLayout(e, true).mass + entry], 1e-10);
      ASSERT_NEAR(form[i * n + j], bubbles.scale * level[entry], 1e-8);
    }
  }
}

TEST_P(EveryElement, MatricesMatchQuadratureOfThePointValues)
{
  for (const bool full_depth : {true, false})
    expect_matrices_from_values(element(GetParam().first, GetParam().second), full_depth);
}

void expect_means(const Element &e, const std::vector<double> &matrices)
{
  const int m = e.n_per_side;
  const int corners = e.n_side_vertices;
  for (int side = 0; side < e.cell.n_sides(); ++side)
    for (int i = corners; i < m; ++i)
    {
      const double *row = &matrices[LevelLayout(e, true).sides + (side * m + i) * m];
      if (e.bubbles_per_edge == 2)
        for (int v = 0; v < 2; ++v)
          EXPECT_NEAR(row[v], v == i - 2 ? 0.5 : 0, 1e-12);
      else
        EXPECT_NEAR(std::accumulate(row, row + corners, 0.0), i == corners ? 1 : 0, 1e-12);
    }
}

TEST_P(EveryElement, PatchBubblesHaveTheirMeans)
{
  const auto [shape, per_edge] = GetParam();
  const Element &e = element(shape, per_edge);
  ZoomCell cell = make_cell(shape, 1e-5, {0.3, -1, 0.6});
  expect_means(e, polynomial_bubbles(e).matrices(cell.coefficients, true));
  // The second cell is thin.
  for (const double across : {1e-5, 10.0})
  {
    cell.coefficients.diffusion[1][1] = across;
    expect_means(e, Zoom(everything(4, per_edge)).mirrored({cell})[0].level->matrices);
  }
}

TEST_P(EveryElement, LanesAgreeWithScalarCode)
{
  const auto [shape, per_edge] = GetParam();
  std::mt19937 random(7); // NOLINT(cert-msc51-cpp): the test must repeat.
  std::uniform_real_distribution<double> unit(-1, 1);
  std::vector<ZoomCell> cells(5);
  for (ZoomCell &cell : cells)
    cell = make_cell(shape, std::pow(10, unit(random) - 1), {unit(random), unit(random), 0.2}, 1);
  const ZoomOptions options = everything(shape == Shape::triangle ? 4 : 3, per_edge);
  for (const char *lanes : {"2", "4", "8"})
  {
    setenv("BMZ_LANES", lanes, 1);
    const std::vector<Bubbles> together = Zoom(options).mirrored(cells);
    for (std::size_t i = 0; i < cells.size(); ++i)
      expect_same(Zoom(options).mirrored({cells[i]})[0], together[i], 1e-9);
  }
  unsetenv("BMZ_LANES");
}

INSTANTIATE_TEST_SUITE_P(Zoom, EveryElement,
                         testing::Values(std::pair{Shape::triangle, 1},
                                         std::pair{Shape::triangle, 2},
                                         std::pair{Shape::quadrilateral, 1},
                                         std::pair{Shape::quadrilateral, 2},
                                         std::pair{Shape::hexahedron, 1}));

TEST(Zoom, ExactPatchesAmongCopiesAreMirroredOnes)
{
  for (const int per_edge : {1, 2})
  {
    Zoom zoom(everything(4, per_edge));
    ZoomCell square = make_cell(Shape::quadrilateral, 1e-4, {1, 0.4, 0});
    square.neighbors = {{{0, 1, false}, {0, 0, false}, {0, 3, false}, {0, 2, false}}};
    expect_same(zoom.mirrored({square})[0], zoom.exact({square}, 1)[0], 1e-8);

    ZoomCell upright = make_cell(Shape::triangle, 1e-4, {1, 0.4, 0});
    upright.neighbors = {{{1, 0, true}, {1, 1, true}, {1, 2, true}}};
    const ZoomCell reflected = make_cell(Shape::triangle, 1e-4, {-1, -0.4, 0});
    expect_same(zoom.mirrored({upright})[0], zoom.exact({upright, reflected}, 1)[0], 1e-8);
  }
}

TEST(Zoom, EqualCellsShareOneComputation)
{
  Zoom zoom(everything(20));
  zoom.mirrored(std::vector<ZoomCell>(50, make_cell(Shape::quadrilateral, 5e-5, {1, 0, 0})));
  EXPECT_EQ(zoom.n_computed(), 4U); // log₂₀ 20000 = 3.3
}

TEST(Zoom, ResultsDoNotDependOnTheCache)
{
  ZoomOptions options = everything(4);
  options.share_levels = true;
  const ZoomCell cell = make_cell(Shape::quadrilateral, 1e-5, {1, 0.4, 0}, 2);
  Zoom warm(options);
  warm.mirrored({make_cell(Shape::quadrilateral, 1e-5, {1.001, 0.4, 0}, 2)});
  const std::size_t before = warm.n_computed();
  const Bubbles shared = warm.mirrored({cell})[0];
  EXPECT_EQ(warm.n_computed(), before + 1);

  options.cache_bytes = 0;
  Zoom cold(options);
  expect_same(cold.mirrored({cell})[0], shared, 1e-12);
  EXPECT_TRUE(cold.cache.levels().empty());
}
} // namespace

#include <bmz/bubbles/level_values.h>
#include <bmz/bubbles/thin_cells.h>
#include <bmz/bubbles/zoom.h>

#include <gtest/gtest.h>

#include <cmath>

namespace
{
using namespace bmz;

constexpr double peclet = 30, damkoehler = 20;

/// A cell of length 1 along x, which is the flow's direction, and @p widths across.
ZoomCell along_flow(const Shape shape, const std::array<double, 2> &widths)
{
  ZoomCell cell;
  cell.shape = shape;
  cell.coefficients.diffusion[0][0] = 1;
  for (int d = 1; d < reference_cell(shape).dim; ++d)
    cell.coefficients.diffusion[d][d] = 1 / (widths[d - 1] * widths[d - 1]);
  cell.coefficients.velocity[0] = peclet;
  cell.coefficients.reaction = damkoehler;
  return cell;
}

ZoomOptions with_values(const int bubbles_per_edge)
{
  ZoomOptions options;
  options.bubbles_per_edge = bubbles_per_edge;
  options.with_mass = options.with_lifts = true;
  options.full_depth = false;
  return options;
}

/// The solution of −u'' + Pe u' + Da u = Da that vanishes at 0 and 1.
double solution_along(const double x)
{
  const double root = std::sqrt(peclet * peclet + 4 * damkoehler);
  const double slow = (peclet - root) / 2;
  const double fast = (peclet + root) / 2;
  const double both = 1 - std::exp(slow - fast);
  return 1 - (1 - std::exp(-fast)) / both * std::exp(slow * x) -
         (1 - std::exp(slow)) / both * std::exp(fast * (x - 1));
}

/// The largest distance on the x axis between solution_along() and the edge's bubbles, when they
/// are given its mean or its two moments.
double error_along(const ZoomCell &cell, const int bubbles_per_edge)
{
  const Element &e = element(cell.shape, bubbles_per_edge);
  Zoom zoom(with_values(bubbles_per_edge));
  const Bubbles bubbles = zoom.mirrored({cell})[0];
  constexpr int n = 2000;
  std::vector<double> coefficients(e.n_functions, 0.0);
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
    for (int i = 0; i < n && e.carriers[f] == std::vector{0, 1}; ++i)
    {
      const double x = (i + 0.5) / n;
      coefficients[f] += solution_along(x) * e.patch_load(f, {x, 0, 0}) * bubbles_per_edge / n;
    }
  double error = 0;
  for (const double x : {0.02, 0.1, 0.4, 0.7, 0.9, 0.98})
  {
    const std::vector<Jet> jets = LevelValues()(e, *bubbles.level, {x, 0, 0});
    double value = 0;
    for (int f = 0; f < e.n_functions; ++f)
      value += coefficients[f] * jets[f].value;
    error = std::max(error, std::abs(value - solution_along(x)));
  }
  return error;
}

// With a reaction, a subedge would need two bubbles to hold the solution exactly.
TEST(ThinCells, ALongEdgeSolvesTheProblemAlongIt)
{
  for (const Shape shape : {Shape::triangle, Shape::quadrilateral, Shape::hexahedron})
    for (int per_edge = 1; per_edge <= most_bubbles_per_edge(shape); ++per_edge)
      for (const double width : {0.1, 1e-3, 1e-5})
        EXPECT_LT(error_along(along_flow(shape, {width, 2 * width}), per_edge),
                  per_edge == 1 ? 5e-3 : 1e-3)
            << "shape " << int(shape) << ", " << per_edge << " per edge, width " << width;
}

// On the paper's patch, diffusion across damps the trace.
TEST(ThinCells, OrdinaryCellsKeepThePapersPatches)
{
  const ZoomCell cell = along_flow(Shape::quadrilateral, {0.25, 0});
  EXPECT_EQ(thin_directions(element(cell.shape, 1), cell.coefficients), 0U);
  EXPECT_GT(error_along(cell, 1), 0.02);
}

TEST(ThinCells, ASlenderCellIsNotThinWhileTheFlowLeads)
{
  ZoomCell cell = along_flow(Shape::quadrilateral, {0.01, 0});
  const Element &e = element(cell.shape, 1);
  EXPECT_NE(thin_directions(e, cell.coefficients), 0U);
  cell.coefficients.velocity[1] = 1e6;
  EXPECT_EQ(thin_directions(e, cell.coefficients), 0U);
}

// The square's torsion function has the mean 0.0351443, and is 0.0736714 at the centre.
TEST(ThinCells, APlatesFaceSolvesTheProblemInItsPlane)
{
  ZoomCell plate = along_flow(Shape::hexahedron, {1, 1e-4});
  plate.coefficients.velocity = {};
  plate.coefficients.reaction = 0;
  Zoom zoom(with_values(1));
  const Bubbles bubbles = zoom.mirrored({plate})[0];
  const int lower_face = element(plate.shape, 1).n_vertices + 4;
  const Jet center =
      LevelValues()(element(plate.shape, 1), *bubbles.level, {0.5, 0.5, 0})[lower_face];
  EXPECT_NEAR(center.value, 0.0736714 / 0.0351443, 2e-3);
}

TEST(ThinCells, ExactPatchesLeaveThemTheirOwnBubbles)
{
  ZoomCell thin = along_flow(Shape::quadrilateral, {1e-3, 0});
  ZoomCell square = along_flow(Shape::quadrilateral, {1, 0});
  Zoom zoom(with_values(1));
  const std::vector<Bubbles> apart = {zoom.mirrored({thin})[0], zoom.exact({square}, 1)[0]};
  thin.neighbors[3] = {1, 2, false};
  square.neighbors[2] = {0, 3, false};
  const std::vector<Bubbles> joined = zoom.exact({thin, square}, 2);
  for (const int i : {0, 1})
    EXPECT_EQ(joined[i].level->matrices, apart[i].level->matrices);
}

TEST(ThinCells, AddedDiffusionLiesAlongTheCell)
{
  for (const Shape shape : {Shape::quadrilateral, Shape::hexahedron})
  {
    const ReferenceCoefficients k = along_flow(shape, {1e-4, 1e-4}).coefficients;
    const ReferenceCoefficients raised = with_diffusion_along(element(shape, 1), k, 1000);
    EXPECT_NEAR(std::log2(raised.diffusion[0][0] / 1000), 0, 0.5);
    EXPECT_EQ(raised.diffusion[1], k.diffusion[1]);
    EXPECT_EQ(raised.diffusion[2], k.diffusion[2]);
    EXPECT_EQ(with_diffusion_along(element(shape, 1), k, 0.1), k);
  }
}
} // namespace

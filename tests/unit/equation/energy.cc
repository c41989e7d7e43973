// The L2 norm never grows if the symmetric part of the form's matrix is positive semidefinite.

#include "small_problem.h"

#include <gtest/gtest.h>

#include <cmath>

namespace
{
using namespace bmz;
using namespace bmz::testing;

/// a = w(x) G (x − centre), with w = exp(−decay |x − centre|²).
struct Flow
{
  std::array<Point, 3> gradient{};
  Point centre{};
  double decay = 0;

  /// With the least reaction that the energy estimate allows, c = div(a)/2.
  Coefficients at(const Point &x, const double diffusion) const
  {
    const Point r = difference(x, centre);
    const Point linear = {dot(gradient[0], r), dot(gradient[1], r), dot(gradient[2], r)};
    const double w = std::exp(-decay * dot(r, r));
    const double trace = gradient[0][0] + gradient[1][1] + gradient[2][2];
    return {diffusion, scaled(linear, w), w * (trace - 2 * decay * dot(r, linear)) / 2};
  }
};

/// A sink, a source, a saddle, a vortex and a flow that converges onto a line, each with a random
/// part. The sinks lie on a vertex, where the bubbles come closest to its function.
std::vector<Flow> draw_flows(const int dim, std::mt19937 &random)
{
  std::uniform_real_distribution<double> noise(-0.3, 0.3);
  std::vector<Flow> flows = {{{{{-1, 0, 0}, {0, -1, 0}, {0, 0, dim == 3 ? -1.0 : 0}}}},
                             {{{{1, 0, 0}, {0, 1, 0}, {}}}},
                             {{{{1, 0, 0}, {0, -1, 0}, {}}}},
                             {{{{0, -1, 0}, {1, 0, 0}, {}}}}};
  for (Flow &flow : flows)
    for (int i = 0; i < dim; ++i)
    {
      flow.centre[i] = &flow == flows.data() ? 0 : noise(random);
      for (int j = 0; j < dim; ++j)
        flow.gradient[i][j] += noise(random);
    }
  flows.push_back({{{{-1 + noise(random), 0, 0}, {}, {}}}});
  if (dim == 1)
    for (Flow &flow : flows)
      flow.gradient[1] = {};
  return flows;
}

std::vector<SmallProblem> every_method_and_shape()
{
  std::vector<SmallProblem> problems;
  for (const Shape shape : all_shapes)
    for (const Method name :
         {Method::bmz, Method::rfbe, Method::rfb_nodal, Method::rfb, Method::galerkin})
    {
      SmallProblem problem;
      problem.shape = shape;
      problem.method.name = name;
      if (shape_sizes[shape].dim != 2)
      {
        if (shape_sizes[shape].dim == 3)
          problem.cells_per_side = 2;
        problem.method.zoom_factor = 3;
        problem.method.patches = Patches::mirrored;
        if (name != Method::rfbe)
          problems.push_back(problem);
        continue;
      }
      problems.push_back(problem);
      problem.distortion = 0.2;
      problems.push_back(problem);
      if (name != Method::bmz)
        continue;
      problem.method.zoom_depth = ZoomDepth::full;
      problems.push_back(problem);
      problem.method.zoom_depth = ZoomDepth::automatic;
      problem.method.bubbles_per_edge = 2;
      problems.push_back(problem);
      problem.method.bubbles_per_edge = 1;
      problem.method.patches = Patches::mirrored;
      problems.push_back(problem);
    }
  return problems;
}

void expect_growth_below(const double rate, const double decay, const unsigned seed)
{
  std::mt19937 random(seed);
  int count = 0;
  for (SmallProblem problem : every_method_and_shape())
    for (Flow flow : draw_flows(shape_sizes[problem.shape].dim, random))
    {
      // There are five flows, so each meets every diffusion in turn.
      const double diffusion = std::array{1.0, 1e-2, 1e-5, 0.0}[count % 4];
      flow.decay = decay;
      problem.coefficients = [&](const Point &x) { return flow.at(x, diffusion); };
      EXPECT_TRUE(assemble(problem, random).grow_slower_than(rate))
          << "case " << count << ", shape " << int(problem.shape) << ", method "
          << int(problem.method.name) << ", diffusion " << diffusion;
      ++count;
    }
}

TEST(Energy, NeverGrowsInALinearFlow)
{
  expect_growth_below(1e-6, 0, 1);
}

/// Gauss's rule is not exact here, and plain Galerkin's norm can grow as slowly as that errs.
TEST(Energy, GrowsOnlyByTheQuadraturesErrorInACurvedFlow)
{
  expect_growth_below(0.1, 0.5, 2);
}

TEST(Energy, NeverGrowsWithAFreeOutflow)
{
  std::mt19937 random(3);
  for (SmallProblem problem : every_method_and_shape())
  {
    // The flow converges toward x = 0, and leaves through y = ±1.
    problem.coefficients = [](const Point &x) {
      return Coefficients{1e-6, {-2 * x[0], x[1], 0}, -0.5};
    };
    problem.is_dirichlet = [](const Point &x) { return std::abs(x[0]) > 0.999; };
    EXPECT_TRUE(assemble(problem, random).grow_slower_than(1e-6));
  }
}

TEST(Energy, GrowsWhereTheReactionIsTooWeak)
{
  std::mt19937 random(4);
  for (SmallProblem problem : every_method_and_shape())
  {
    problem.coefficients = [](const Point &x) { return Coefficients{1e-6, {x[0], x[1], 0}, 0}; };
    const Matrices matrices = assemble(problem, random);
    const double half_divergence = problem.shape == Shape::interval ? 0.5 : 1;
    EXPECT_FALSE(matrices.grow_slower_than(0.99 * half_divergence));
    EXPECT_TRUE(matrices.grow_slower_than(1.01 * half_divergence));
  }
}
} // namespace

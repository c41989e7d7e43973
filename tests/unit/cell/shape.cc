#include <bmz/cell/cell_map.h>
#include <bmz/cell/quadrature.h>
#include <bmz/cell/tiling.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>
#include <random>

namespace
{
using namespace bmz;

class EveryShape : public testing::TestWithParam<Shape>
{
protected:
  /// A random point of the cell.
  Point inner_point()
  {
    Point p{};
    do
      for (int d = 0; d < cell.dim; ++d)
        p[d] = unit(random);
    while (cell.clearance(p) <= 0);
    return p;
  }

  /// ∫ x^i y^j z^k, by Dirichlet's formula on a simplex.
  double monomial_integral(const std::array<int, 3> &powers) const
  {
    double product = 1;
    for (int d = 0; d < cell.dim; ++d)
      product *= cell.simplex ? std::tgamma(powers[d] + 1) : 1.0 / (powers[d] + 1);
    const int degree = std::accumulate(powers.begin(), powers.begin() + cell.dim, 0);
    return cell.simplex ? product / std::tgamma(degree + cell.dim + 1) : product;
  }

  double monomial(const std::array<int, 3> &powers, const Point &p) const
  {
    double product = 1;
    for (int d = 0; d < cell.dim; ++d)
      product *= std::pow(p[d], powers[d]);
    return product;
  }

  const ReferenceCell &cell = reference_cell(GetParam());
  std::mt19937 random{3}; // NOLINT(cert-msc51-cpp): the test must repeat.
  std::uniform_real_distribution<double> unit;
};

TEST_P(EveryShape, SizesAtCompileTimeMatchTheDescription)
{
  const ShapeSizes sizes = dispatch(GetParam(), [](auto shape) { return shape_sizes[shape()]; });
  EXPECT_EQ(cell.shape, GetParam());
  EXPECT_EQ(sizes.dim, cell.dim);
  EXPECT_EQ(sizes.n_vertices, cell.n_vertices());
  EXPECT_EQ(sizes.n_sides, cell.n_sides());
  EXPECT_EQ(sizes.n_side_vertices, cell.n_side_vertices());
  EXPECT_LE(sizes.n_vertices, most_vertices);
  EXPECT_LE(sizes.n_sides, most_sides);
  EXPECT_LE(sizes.n_side_vertices, most_side_vertices);
  EXPECT_LE(cell.ridges.size(), most_ridges);
}

// ∮ n = 0 and ∮ x·n = dim |K|.
TEST_P(EveryShape, NormalsObeyGaussTheorem)
{
  Point total{};
  double flux = 0;
  for (int s = 0; s < cell.n_sides(); ++s)
  {
    total = sum(total, cell.normals[s]);
    flux += dot(cell.normals[s], cell.vertices[cell.sides[s][0]]);
    for (const int v : cell.sides[s])
      EXPECT_NE(sides_at(cell, cell.vertices[v]) & 1U << s, 0U);
  }
  EXPECT_EQ(total, Point{});
  EXPECT_DOUBLE_EQ(flux, cell.dim * cell.volume);
}

TEST_P(EveryShape, VertexFunctionsAreNodalAndHaveTheirGradients)
{
  for (int i = 0; i < cell.n_vertices(); ++i)
  {
    for (int j = 0; j < cell.n_vertices(); ++j)
      EXPECT_EQ(cell.value(i, cell.vertices[j]), i == j ? 1 : 0);
    // They are linear in each coordinate, so a difference quotient is exact.
    const Point p = inner_point();
    for (int d = 0; d < cell.dim; ++d)
    {
      Point q = p;
      q[d] += 1;
      EXPECT_NEAR(cell.gradient(i, p)[d], cell.value(i, q) - cell.value(i, p), 1e-14);
    }
  }
}

TEST_P(EveryShape, SubcellsCoverEachPointOnce)
{
  if (!cell.tiles_space())
    GTEST_SKIP();
  for (const int factor : {2, 3, 5})
  {
    const std::vector<Tile> subcells = subdivide(cell, factor);
    EXPECT_EQ(subcells.size(), std::pow(factor, cell.dim));
    for (int trial = 0; trial < 50; ++trial)
    {
      const Point p = scaled(inner_point(), factor);
      const auto holds = [&](const Tile &tile)
      { return cell.clearance(scaled(difference(p, tile.offset), tile.sign())) > 0; };
      EXPECT_EQ(std::count_if(subcells.begin(), subcells.end(), holds), 1);
    }
  }
}

TEST_P(EveryShape, RulesIntegrateTheirPolynomials)
{
  const CellRule &rule = cell_rule(GetParam());
  for (const std::array<int, 3> powers : {std::array{0, 0, 0}, {1, 0, 0}, {1, 1, 0}, {0, 2, 0}})
  {
    double integral = 0;
    for (const Point &p : rule.points)
      integral += rule.weight * monomial(powers, p);
    EXPECT_NEAR(integral, monomial_integral(powers), 1e-15);
  }

  const GaussRule gauss(cell, cell.tiles_space() ? 4 : 5);
  for (const std::array<int, 3> powers : {std::array{0, 0, 0}, {3, 2, 1}, {0, 6, 0}})
  {
    double integral = 0;
    for (std::size_t q = 0; q < gauss.points.size(); ++q)
      integral += gauss.weights[q] * monomial(powers, gauss.points[q]);
    EXPECT_NEAR(integral, monomial_integral(powers), 1e-14);
  }
}

// The mean of φ³ is 1/4 along each direction of a side, and 1/10 on a triangle.
TEST_P(EveryShape, SideRulesTakeMeans)
{
  for (const std::vector<int> &side : cell.sides)
  {
    const GaussRule rule(cell, side, 3);
    double mean = 0;
    for (std::size_t q = 0; q < rule.points.size(); ++q)
      mean += rule.weights[q] * std::pow(cell.value(side[0], rule.points[q]), 3);
    EXPECT_NEAR(mean, side.size() == 3 ? 0.1 : std::pow(0.25, cell.dim - 1), 1e-15);
  }
}

TEST_P(EveryShape, MapInterpolatesAndIsInverted)
{
  std::vector<Point> points = cell.vertices;
  for (Point &p : points)
    for (int d = 0; d < cell.dim; ++d)
      p[d] = 5 + (d + 1) * (p[d] + 0.2 * unit(random));
  std::vector<int> indices(points.size());
  std::iota(indices.begin(), indices.end(), 0);
  const CellMap map(GetParam(), points.data(), indices.data());

  for (int trial = 0; trial < 20; ++trial)
  {
    const Point p = inner_point();
    Point x{};
    Point tangent{};
    for (int v = 0; v < cell.n_vertices(); ++v)
    {
      x = sum(x, scaled(points[v], cell.value(v, p)));
      tangent = sum(tangent, scaled(points[v], cell.gradient(v, p)[cell.dim - 1]));
    }
    EXPECT_LT(length(difference(map.position(p), x)), 1e-13);
    EXPECT_LT(length(difference(map.jacobian(p).tangents[cell.dim - 1], tangent)), 1e-13);
    EXPECT_LT(length(difference(map.find(x).value_or(Point{-1}), p)), 1e-12);
  }
  EXPECT_FALSE(map.find(Point{}));

  // A point that misses a side by round-off lands on it.
  for (int s = 0; s < cell.n_sides(); ++s)
  {
    const Point p = sum(cell_rule(GetParam()).side_points[s][0], scaled(cell.normals[s], 1e-10));
    EXPECT_NEAR(cell.height(s, map.find(map.position(p)).value_or(cell.center())), 0, 2e-16);
  }
}

INSTANTIATE_TEST_SUITE_P(Cell, EveryShape, testing::ValuesIn(all_shapes));
} // namespace

// A cell's diffusion matrix is a sum of squares, whatever the cell and the tensor.

#include "../dense_matrix.h"

#include <bmz/cell/quadrature.h>
#include <bmz/equation/form.h>
#include <bmz/equation/zoom_cell.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <random>

namespace bmz::testing
{
namespace
{
constexpr std::array<int, most_vertices> in_order = {0, 1, 2, 3, 4, 5, 6, 7};

class RandomCells
{
public:
  RandomCells(const Shape shape, const unsigned seed)
      : reference(reference_cell(shape)), random(seed)
  {
  }

  double between(const double low, const double high)
  {
    return std::uniform_real_distribution(low, high)(random);
  }
  bool one_in(const unsigned n) { return random() % n == 0; }

  Point vector()
  {
    Point v{};
    for (int d = 0; d < reference.dim; ++d)
      v[d] = between(-1, 1);
    return v;
  }

  /// Twisted until it nearly folds, up to 1e8 times thinner along some axes, and turned.
  std::vector<Point> vertices()
  {
    std::vector<Point> points;
    do
    {
      points = reference.vertices;
      for (Point &p : points)
        p = sum(p, scaled(vector(), 0.4));
    } while (folds(points));
    for (int d = 1; d < reference.dim; ++d)
    {
      const double thinness = one_in(2) ? 1 : std::pow(10, between(-8, 0));
      for (Point &p : points)
        p[d] *= thinness;
    }
    for (int d = 1; d < reference.dim; ++d)
    {
      const double angle = between(0, 6);
      for (Point &p : points)
      {
        const double x = p[d - 1];
        p[d - 1] = std::cos(angle) * x - std::sin(angle) * p[d];
        p[d] = std::sin(angle) * x + std::cos(angle) * p[d];
      }
    }
    return points;
  }

  /// Each point has its own tensor, of any rank and of a size from 1e-6 to 1.
  std::vector<Coefficients> tensors()
  {
    std::vector<Coefficients> samples(reference.n_vertices());
    const bool scalar = one_in(4);
    for (Coefficients &k : samples)
    {
      const double size = one_in(2) ? 1 : std::pow(10, between(-6, 0));
      k.diffusion = scalar || one_in(3) ? size * between(0, 1) : 0;
      for (int rank = 0; !scalar && rank < reference.dim && (rank == 0 || one_in(2)); ++rank)
        k.anisotropy.add_square(size, vector());
    }
    return samples;
  }

private:
  bool folds(const std::vector<Point> &points) const
  {
    const CellMap map(reference.shape, points.data(), in_order.data());
    return std::any_of(reference.vertices.begin(), reference.vertices.end(),
                       [&](const Point &p) { return map.jacobian(p).determinant < 0.02; });
  }

  const ReferenceCell &reference;
  std::mt19937 random;
};

/// The bubbles are made for a flow too, whose fraction in their form is skew-symmetric.
Matrix diffusion_matrix(const LocalSpace &space, Zoom &zoom, RandomCells &draw)
{
  const Shape shape = space.element.shape;
  const std::vector<Point> points = draw.vertices();
  const CellMap map(shape, points.data(), in_order.data());
  const std::vector<Coefficients> at_rest = draw.tensors();
  std::vector<Coefficients> flowing = at_rest;
  const Point velocity =
      scaled(draw.vector(), draw.one_in(3) ? 0 : std::pow(10, draw.between(0, 6)));
  for (Coefficients &k : flowing)
    k.velocity = velocity;
  const Bubbles bubbles = zoom.mirrored({zoom_cell(map, shape, flowing.data())})[0];

  FormCell cell{space, map, at_rest.data(), bubbles};
  for (int side = 0; side < map.cell.n_sides(); ++side)
    cell.inner_sides[side] = draw.one_in(2);
  std::vector<double> storage(CellMatrices::size(space.size, map.cell.n_vertices(), false));
  integrate_form(cell, CellMatrices(storage.data(), space.size, map.cell.n_vertices(), false));
  Matrix matrix(space.size);
  std::copy_n(storage.begin(), matrix.entries.size(), matrix.entries.begin());
  return matrix;
}

void expect_semidefinite(const Shape shape, const int bubbles_per_edge, const bool full_depth)
{
  MethodSettings method;
  method.bubbles_per_edge = bubbles_per_edge;
  const LocalSpace space(shape, method);
  ZoomOptions options;
  options.factor = space.element.dim == 3 ? 3 : 4;
  options.bubbles_per_edge = bubbles_per_edge;
  options.full_depth = full_depth;
  options.share_levels = true;
  Zoom zoom(options);
  RandomCells draw(shape, 1);
  for (int number = 0; number < (full_depth && space.element.dim == 3 ? 40 : 400); ++number)
    EXPECT_TRUE(is_definite(diffusion_matrix(space, zoom, draw), 1e-9))
        << "shape " << int(shape) << ", " << bubbles_per_edge << " per edge, full depth "
        << full_depth << ", cell " << number;
}

TEST(Diffusion, IsSemidefiniteInEveryCell)
{
  for (const Shape shape : all_shapes)
    for (int per_edge = 1; per_edge <= most_bubbles_per_edge(shape); ++per_edge)
      for (const bool full_depth : {false, true})
        expect_semidefinite(shape, per_edge, full_depth);
}
} // namespace
} // namespace bmz::testing

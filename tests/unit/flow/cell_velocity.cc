#include <bmz/cell/quadrature.h>
#include <bmz/flow/cell_velocity.h>

#include <gtest/gtest.h>

#include <numeric>

namespace bmz
{
namespace
{
/// A sheared copy of the reference cell.
CellMap sheared(const Shape shape)
{
  std::vector<Point> points;
  for (const Point &p : reference_cell(shape).vertices)
    points.push_back({2 * p[0] + 0.3 * p[1], 0.5 * p[1] - 0.2 * p[2], 3 * p[2]});
  std::array<int, most_vertices> indices{};
  std::iota(indices.begin(), indices.end(), 0);
  return {shape, points.data(), indices.data()};
}

/// Its divergence is 1.
Point linear_flow(const Point &x, const int dim)
{
  return {1 + x[0] - 2 * x[1] + x[2], dim > 1 ? 3 * x[0] - x[2] : 0, dim > 2 ? 0.5 + x[1] : 0};
}

std::vector<double> interpolated_flow(const CellMap &map)
{
  std::vector<Point> values;
  for (const Point &p : velocity_points(map.cell.shape))
    values.push_back(linear_flow(map.position(p), map.cell.dim));
  std::vector<double> numbers(velocity_width(map.cell.dim));
  interpolate(map, values.data(), numbers.data());
  return numbers;
}

TEST(CellVelocity, HoldsALinearFlow)
{
  for (const Shape shape : all_shapes)
  {
    const CellMap map = sheared(shape);
    const std::vector<double> numbers = interpolated_flow(map);
    for (const Point &p : map.cell.vertices)
      EXPECT_LT(length(difference(velocity_at(map, numbers.data(), p),
                                  linear_flow(map.position(p), map.cell.dim))),
                1e-8)
          << "shape " << int(shape);
  }
}

TEST(CellVelocity, KeepsGaussTheorem)
{
  for (const Shape shape : all_shapes)
  {
    const CellMap map = sheared(shape);
    const std::vector<double> numbers = interpolated_flow(map);
    double outflow = 0;
    for (int side = 0; side < map.cell.n_sides(); ++side)
      outflow += numbers[std::size_t(side) * side_modes(map.cell.dim)];
    EXPECT_NEAR(outflow, map.cell.volume * map.center_jacobian().determinant, 1e-9)
        << "shape " << int(shape);
  }
}
} // namespace
} // namespace bmz

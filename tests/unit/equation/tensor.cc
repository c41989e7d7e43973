#include <bmz/base/tensor.h>

#include <gtest/gtest.h>

#include <random>

namespace bmz
{
namespace
{
/// A tensor with these eigenvalues, along random axes.
Tensor turned(const Point &values, std::mt19937 &random)
{
  std::normal_distribution<double> normal;
  const auto draw = [&] { return Point{normal(random), normal(random), normal(random)}; };
  const Point first = draw();
  const Point second = cross(first, draw());
  const std::array<Point, 3> axes = {first, second, cross(first, second)};
  Tensor tensor;
  for (int k = 0; k < 3; ++k)
    tensor.add_square(values[k] / dot(axes[k], axes[k]), axes[k]);
  return tensor;
}

TEST(Tensor, FindsTheEigenvaluesAlongAnyAxes)
{
  std::mt19937 random(1);
  for (const Point &values : {Point{1, 2, 3}, {0, 0, 1}, {-1e-8, 1, 1}, {2, 2, 2}})
    for (int trial = 0; trial < 200; ++trial)
    {
      const Tensor tensor = turned(values, random);
      EXPECT_NEAR(eigenvalues(tensor, 3).low, values[0], 1e-13);
      EXPECT_NEAR(eigenvalues(tensor, 3).high, values[2], 1e-13);
      EXPECT_EQ(is_semidefinite(tensor, 3), values[0] >= 0);
    }
}
} // namespace
} // namespace bmz

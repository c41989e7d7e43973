#include "point_cloud.h"

#include <bmz/base/tensor.h>

#include <nanoflann.hpp>

#include <algorithm>

namespace bmz
{
namespace
{
/// The fit takes so many points for each dimension, and more where they lie on one side or in line.
constexpr std::size_t points_per_dimension = 6, growth = 3, most_points = 1000;
/// The points surround a place that is within so many standard deviations of their mean.
constexpr double greatest_leverage = 3.5;
/// Keeps the fit regular, as a fraction of the points' variance.
constexpr double ridge = 1e-14;
constexpr double least_spread = 1e-13;

/// What nanoflann asks of the points.
struct Points
{
  std::vector<Point> all;

  std::size_t kdtree_get_point_count() const { return all.size(); }
  double kdtree_get_pt(const std::size_t i, const std::size_t d) const { return all[i][d]; }
  template <typename Box>
  bool kdtree_get_bbox(Box & /*box*/) const
  {
    return false;
  }
};

using Tree = nanoflann::KDTreeSingleIndexAdaptor<nanoflann::L2_Simple_Adaptor<double, Points>,
                                                 Points, -1, std::uint32_t>;

struct Neighbor
{
  Point offset;
  double value, weight;
};

/// A linear fit's value at the offset 0, and how many standard deviations that is from the mean.
std::pair<double, double> fit(const std::vector<Neighbor> &neighbors, const int dim)
{
  double total = 0;
  double mean_value = 0;
  Point mean{};
  for (const auto &[offset, value, weight] : neighbors)
  {
    total += weight;
    mean = sum(mean, scaled(offset, weight));
    mean_value += weight * (value - neighbors[0].value);
  }
  mean = scaled(mean, 1 / total);
  mean_value = neighbors[0].value + mean_value / total;
  Tensor spread;
  Point trend{};
  for (const auto &[offset, value, weight] : neighbors)
  {
    spread.add_square(weight / total, difference(offset, mean));
    trend = sum(trend, scaled(difference(offset, mean), weight / total * (value - mean_value)));
  }
  spread.add_identity(ridge * (spread(0, 0) + spread(1, 1) + spread(2, 2)), dim);
  const Point lever = solve_for(spread, mean, dim);
  return {mean_value - dot(lever, trend), std::sqrt(dot(lever, mean))};
}
} // namespace

struct PointCloud::Implementation
{
  Implementation(std::vector<Point> given, const int dim)
      : points{std::move(given)}, dim(dim), tree(dim, points)
  {
    if constexpr (NANOFLANN_VERSION < 0x140)
      tree.buildIndex();
    // Values at the cells' centres end half a cell short of the boundary.
    for (int d = 0; d < dim; ++d)
    {
      Range whole, inner;
      for (const Point &p : points.all)
        whole.include(p[d]);
      const double width = whole.high - whole.low;
      for (const Point &p : points.all)
        if (std::min(p[d] - whole.low, whole.high - p[d]) > 1e-5 * width)
          inner.include(p[d]);
      const double spacing = width / std::pow(double(points.all.size()), 1.0 / dim);
      const auto margin = [&](const double gap)
      { return std::min(std::max(gap, spacing), width / 4); };
      reach[d] = {whole.low - margin(inner.low - whole.low),
                  whole.high + margin(whole.high - inner.high)};
    }
  }

  Points points;
  int dim;
  Tree tree;
  std::array<Range, 3> reach;
};

PointCloud::PointCloud(std::vector<Point> points, const int dim)
    : self(std::make_unique<Implementation>(std::move(points), dim))
{
}

PointCloud::~PointCloud() = default;

std::optional<double> PointCloud::interpolate(const std::vector<double> &values,
                                              const Point &p) const
{
  const int dim = self->dim;
  for (int d = 0; d < dim; ++d)
    if (!(p[d] >= self->reach[d].low && p[d] <= self->reach[d].high))
      return std::nullopt;

  std::vector<std::uint32_t> indices;
  std::vector<double> squares;
  std::vector<Neighbor> neighbors;
  for (std::size_t wanted = points_per_dimension * dim + 1; wanted <= most_points; wanted *= growth)
  {
    indices.resize(wanted);
    squares.resize(wanted);
    const std::size_t n = self->tree.knnSearch(p.data(), wanted, indices.data(), squares.data());
    if (n == 0)
      break;
    // The weights fade out at the farthest point, so the result does not jump as that changes.
    const double radius = std::sqrt(squares[n - 1]) * (n < wanted ? 2 : 1);
    neighbors.clear();
    for (std::size_t k = 0; k < n; ++k)
      if (const double value = values[indices[k]];
          !std::isnan(value) && std::sqrt(squares[k]) < (1 - 1e-6) * radius)
        neighbors.push_back(
            {scaled(difference(self->points.all[indices[k]], p), 1 / radius), value, 1});
    if (!neighbors.empty() && length(neighbors[0].offset) < least_spread)
      return neighbors[0].value;
    if (neighbors.empty() || !(fit(neighbors, dim).second <= greatest_leverage))
      continue;
    for (Neighbor &neighbor : neighbors)
      neighbor.weight = std::pow(1 / length(neighbor.offset) - 1, 2);
    return fit(neighbors, dim).first;
  }
  return std::nullopt;
}
} // namespace bmz

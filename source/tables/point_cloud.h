#pragma once

#include <bmz/base/point.h>

#include <memory>
#include <optional>
#include <vector>

namespace bmz
{
/// Interpolates between scattered points by moving least squares: a linear function is fitted to
/// the nearest ones, with weights that grow without bound toward each point. So the result takes
/// the given values there, and a linear function is exact.
class PointCloud
{
public:
  /// The @p points, of which there must be some, have @p dim coordinates.
  PointCloud(std::vector<Point> points, int dim);
  ~PointCloud();
  PointCloud(const PointCloud &) = delete;
  PointCloud &operator=(const PointCloud &) = delete;

  /// At @p p, of the @p values, which go by point. Nothing if @p p lies outside the cloud.
  std::optional<double> interpolate(const std::vector<double> &values, const Point &p) const;

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz

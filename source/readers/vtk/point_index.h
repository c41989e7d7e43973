#pragma once

#include <bmz/base/point.h>

#include <optional>
#include <vector>

namespace bmz::vtk
{
/// Finds points that coincide up to round-off. They are sorted along a direction that no mesh
/// follows, so that only a few lie within a small distance of each other there.
class PointIndex
{
public:
  /// Takes those of the @p points whose @p reach is not negative. Both must outlive the object.
  PointIndex(const std::vector<Point> &points, const std::vector<double> &reach);

  /// For each point, one that stands for all within the reach of each other.
  std::vector<int> representatives() const;
  /// The nearest point to @p p, if it lies within a @p distance.
  std::optional<int> nearest(const Point &p, double distance) const;

private:
  const std::vector<Point> &points;
  const std::vector<double> &reach;
  std::vector<std::pair<double, int>> sorted;
};
} // namespace bmz::vtk

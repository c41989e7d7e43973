#pragma once

#include <bmz/bubbles/element.h>

namespace bmz
{
/// The measurement that belongs to a function of an Element's skeleton, as a Gauss rule: the value
/// at its vertex, or the mean over its side or ridge. Each of an edge's two bubbles weighs that
/// mean with its vertex function. A bubble's coefficient is what the vertex functions leave over of
/// its measurement.
struct SkeletonMean
{
  SkeletonMean(const Element &element, int function);

  std::vector<Point> points;
  std::vector<double> weights;
  /// The measurement of each vertex function.
  std::array<double, most_vertices> of_vertices{};
};

/// One for each function of the skeleton. They live as long as the program.
const std::vector<SkeletonMean> &skeleton_means(const Element &element);
} // namespace bmz

#pragma once

#include <bmz/session/user_mesh.h>

namespace bmz
{
/// The field whose value at a sample is @p value(origin, point).
template <typename Function>
Field field_of(Function value)
{
  Field field;
  field.varies_in_space = true;
  field.evaluate = [value = std::move(value)](const Samples &samples, double *const values)
  {
    for (std::size_t i = 0; i < samples.size; ++i)
      values[i] = value(samples.origins != nullptr ? samples.origins[i] : 0, samples.points[i]);
  };
  return field;
}

/// The continuous interpolant on a @p mesh of the @p values at the @p points that it was made from.
Field interpolated_field(const CoarseMesh &mesh, const std::vector<Point> &points,
                         const std::vector<double> &values);

/// In each cell, the linear function that fits the @p values at its @p corners best, held within
/// their range.
Field fitted_field(int dim, const std::vector<Point> &points, const IndexLists &corners,
                   const std::vector<double> &values, UserMesh::CellFinder find);
} // namespace bmz

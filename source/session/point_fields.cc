#include "point_fields.h"

#include <bmz/base/range.h>
#include <bmz/mesh/users_cells.h>

#include <algorithm>
#include <memory>
#include <numeric>
#include <set>

namespace bmz
{
namespace
{
/// A vertex that is none of the @p points has come from cutting a cell. It gets the mean of the
/// points around it.
std::vector<double> at_vertices(const CoarseMesh &mesh, const std::vector<Point> &points,
                                const std::vector<double> &values)
{
  std::vector<int> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](const int a, const int b)
            { return std::tie(points[a], a) < std::tie(points[b], b); });
  std::vector<double> result;
  for (const Point &p : mesh.vertices)
  {
    const auto match = std::partition_point(order.begin(), order.end(),
                                            [&](const int k) { return points[k] < p; });
    result.push_back(match != order.end() && points[*match] == p ? values[*match] : std::nan(""));
  }

  std::map<int, std::set<int>> around;
  for (const auto &[shape, v] : mesh.cells)
    for (int i = 0, n = shape_sizes[shape].n_vertices; i < n; ++i)
      for (int k = 0; k < n && std::isnan(result[v[i]]); ++k)
        if (!std::isnan(result[v[k]]))
          around[v[i]].insert(v[k]);
  for (const auto &[vertex, others] : around)
  {
    result[vertex] = 0;
    for (const int other : others)
      result[vertex] += result[other] / static_cast<double>(others.size());
  }
  return result;
}

struct LinearFit
{
  Point center{}, gradient{};
  double value = 0;
  Range range;
};

LinearFit fit_to(const int dim, const std::vector<Point> &points, const IndexLists::List corners,
                 const std::vector<double> &values)
{
  LinearFit fit;
  for (const int k : corners)
  {
    fit.center = sum(fit.center, scaled(points[k], 1.0 / corners.size()));
    fit.value += values[k] / corners.size();
    fit.range.include(values[k]);
  }
  // The normal equations, by Cramer's rule.
  std::array<Point, 3> rows{};
  Point load{};
  for (const int k : corners)
  {
    const Point way = difference(points[k], fit.center);
    load = sum(load, scaled(way, values[k] - fit.value));
    for (int d = 0; d < dim; ++d)
      rows[d] = sum(rows[d], scaled(way, way[d]));
  }
  for (int d = dim; d < 3; ++d)
    rows[d][d] = 1;
  const double determinant = dot(rows[0], cross(rows[1], rows[2]));
  for (int d = 0; d < dim && determinant > 0; ++d)
    fit.gradient[d] = dot(load, cross(rows[(d + 1) % 3], rows[(d + 2) % 3])) / determinant;
  return fit;
}
} // namespace

Field interpolated_field(const CoarseMesh &mesh, const std::vector<Point> &points,
                         const std::vector<double> &values)
{
  return vertex_field(mesh, at_vertices(mesh, points, values));
}

Field fitted_field(const int dim, const std::vector<Point> &points, const IndexLists &corners,
                   const std::vector<double> &values, UserMesh::CellFinder find)
{
  const auto fits = std::make_shared<std::vector<LinearFit>>();
  for (int cell = 0; cell < corners.size(); ++cell)
    fits->push_back(fit_to(dim, points, corners[cell], values));
  return field_of(
      [fits, find = std::move(find)](const std::uint32_t origin, const Point &p)
      {
        const LinearFit &fit = (*fits)[find(origin, p)];
        return std::clamp(fit.value + dot(fit.gradient, difference(p, fit.center)), fit.range.low,
                          fit.range.high);
      });
}
} // namespace bmz

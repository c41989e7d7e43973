#include <bmz/mesh/polygon.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace bmz
{
Point Polygon::center() const
{
  Point result{};
  for (int v = 0; v < size; ++v)
    for (int d = 0; d < 2; ++d)
      result[d] += corners[v][d] / size;
  return result;
}

int Polygon::turn(const int corner) const
{
  const Point &p = corners[corner];
  const Point &next = corners[(corner + 1) % size];
  const Point &last = corners[(corner + size - 1) % size];
  const double a = std::max(std::abs(next[0] - p[0]), std::abs(next[1] - p[1]));
  const double b = std::max(std::abs(last[0] - p[0]), std::abs(last[1] - p[1]));
  if (!(a > 0 && b > 0))
    return 0;

  // Within a factor of two the angle's sine, whatever the cell's size and aspect ratio.
  const double sine =
      (next[0] - p[0]) / a * ((last[1] - p[1]) / b) - (next[1] - p[1]) / a * ((last[0] - p[0]) / b);
  const double noise =
      4 * std::numeric_limits<double>::epsilon() * std::max(std::abs(p[0]), std::abs(p[1]));
  if (std::abs(sine) <= 1e-10 + noise / std::min(a, b))
    return 0;
  return sine > 0 ? 1 : -1;
}

Polygon make_polygon(const std::vector<Point> &points, const int *const indices, const int size)
{
  Polygon polygon;
  polygon.size = size;
  for (int v = 0; v < size; ++v)
    polygon.corners[v] = points[indices[v]];
  return polygon;
}

Polygon make_polygon(const std::vector<Point> &points, const int *const indices, const Shape shape)
{
  Polygon polygon = make_polygon(points, indices, shape_sizes[shape].n_vertices);
  if (!reference_cell(shape).simplex)
    std::swap(polygon.corners[2], polygon.corners[3]);
  return polygon;
}
} // namespace bmz

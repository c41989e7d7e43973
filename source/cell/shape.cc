#include <bmz/cell/shape.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
ByShape<ShapeDescription> descriptions()
{
  const double gauss = 1 / std::sqrt(3.0);
  // clang-format off
  return {{{
    {2, true,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}},
     {{0, 1}, {1, 2}, {2, 0}},
     {},
     {{0, -1, 0}, {1, 1, 0}, {-1, 0, 0}},
     {{0, {0, 0, 0}}, {1, {1, 1, 0}}},
     0.5, gauss},
    {2, false,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}},
     {{0, 2}, {1, 3}, {0, 1}, {2, 3}},
     {},
     {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}},
     {{0, {0, 0, 0}}},
     gauss, gauss},
    {3, false,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {1, 1, 0}, {0, 0, 1}, {1, 0, 1}, {0, 1, 1}, {1, 1, 1}},
     {{0, 2, 4, 6}, {1, 3, 5, 7}, {0, 4, 1, 5}, {2, 6, 3, 7}, {0, 1, 2, 3}, {4, 5, 6, 7}},
     {{0, 2}, {1, 3}, {0, 1}, {2, 3}, {4, 6}, {5, 7}, {4, 5}, {6, 7}, {0, 4}, {1, 5}, {2, 6}, {3, 7}},
     {{-1, 0, 0}, {1, 0, 0}, {0, -1, 0}, {0, 1, 0}, {0, 0, -1}, {0, 0, 1}},
     {{0, {0, 0, 0}}},
     gauss, gauss},
    {1, false,
     {{0, 0, 0}, {1, 0, 0}},
     {{0}, {1}},
     {},
     {{-1, 0, 0}, {1, 0, 0}},
     {{0, {0, 0, 0}}},
     gauss, 0},
    {3, true,
     {{0, 0, 0}, {1, 0, 0}, {0, 1, 0}, {0, 0, 1}},
     {{0, 1, 2}, {1, 0, 3}, {0, 2, 3}, {2, 1, 3}},
     {},
     {{0, 0, -0.5}, {0, -0.5, 0}, {-0.5, 0, 0}, {0.5, 0.5, 0.5}},
     {{0, {0, 0, 0}}},
     1 / std::sqrt(5.0), 0.5}}}};
  // clang-format on
}

std::vector<std::vector<int>> edges_of(const ShapeDescription &shape)
{
  if (shape.dim == 2)
    return shape.sides;
  if (!shape.ridges.empty())
    return shape.ridges;
  std::vector<std::vector<int>> pairs;
  for (int second = 0; second < static_cast<int>(shape.vertices.size()); ++second)
    for (int first = 0; first < second; ++first)
      pairs.push_back({first, second});
  return pairs;
}
} // namespace

const ReferenceCell &reference_cell(const Shape shape)
{
  static const auto cells =
      by_shape([](const Shape each) { return ReferenceCell(each, descriptions()[each]); });
  return cells[shape];
}

ReferenceCell::ReferenceCell(const Shape shape, const ShapeDescription &description)
    : ShapeDescription(description), shape(shape), volume(simplex ? 1 / std::tgamma(dim + 1) : 1),
      far_sides(vertices.size()), edge_ends(edges_of(description))
{
  for (const Point &vertex : vertices)
  {
    centroid = sum(centroid, scaled(vertex, 1.0 / n_vertices()));
    corners.push_back(static_cast<int>(dot(vertex, {1, 2, 4})));
  }

  for (int s = 0; s < n_sides(); ++s)
  {
    const double at_side = dot(normals[s], vertices[sides[s][0]]);
    double depth = 0;
    for (int v = 0; v < n_vertices(); ++v)
      if (std::count(sides[s].begin(), sides[s].end(), v) == 0)
      {
        far_sides[v].push_back(s);
        depth = at_side - dot(normals[s], vertices[v]);
      }
    heights.push_back({at_side / depth, scaled(normals[s], -1 / depth)});
  }

  for (const std::vector<int> &ends : edges())
  {
    const Point edge = difference(vertices[ends[1]], vertices[ends[0]]);
    const auto parallel = [&edge](const Point &other) { return cross(edge, other) == Point{}; };
    if (std::none_of(directions.begin(), directions.end(), parallel))
      directions.push_back(edge);
  }
}

double ReferenceCell::value(const int vertex, const Point &p) const
{
  double product = 1;
  for (const int side : far_sides[vertex])
    product *= height(side, p);
  return product;
}

Point ReferenceCell::gradient(const int vertex, const Point &p) const
{
  double product = 1;
  Point result{};
  for (const int side : far_sides[vertex])
  {
    const double factor = height(side, p);
    result = sum(scaled(result, factor), scaled(height_gradient(side), product));
    product *= factor;
  }
  return result;
}

double ReferenceCell::clearance(const Point &p) const
{
  double least = 1;
  for (int side = 0; side < n_sides(); ++side)
    least = std::min(least, height(side, p));
  return least;
}
} // namespace bmz

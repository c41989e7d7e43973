#include <bmz/base/dense.h>
#include <bmz/cell/quadrature.h>

#include <boost/math/special_functions/legendre.hpp>

#include <cmath>

namespace bmz
{
namespace
{
/// Points and weights on (0, 1).
std::vector<std::pair<double, double>> gauss_1d(const int n)
{
  std::vector<std::pair<double, double>> rule;
  for (const double x : boost::math::legendre_p_zeros<double>(n))
  {
    const double weight = 1 / ((1 - x * x) * std::pow(boost::math::legendre_p_prime(n, x), 2));
    rule.emplace_back((1 - x) / 2, weight);
    if (x > 0)
      rule.emplace_back((1 + x) / 2, weight);
  }
  return rule;
}

/// A vertex moved toward the centre.
Point pulled(const Point &vertex, const Point &center, const double share)
{
  Point p{};
  for (int d = 0; d < 3; ++d)
    p[d] = center[d] + share * (vertex[d] - center[d]);
  return p;
}
} // namespace

CellRule::CellRule(const ReferenceCell &cell)
    : weight(cell.volume / cell.n_vertices()), n_side_points(1 << (cell.dim - 1))
{
  const double gauss = 1 / std::sqrt(3.0);
  const int n = cell.n_vertices();
  for (const Point &vertex : cell.vertices)
  {
    points.push_back(pulled(vertex, cell.center(), cell.simplex ? 0.5 : gauss));
    for (int i = 0; i < n; ++i)
    {
      values.push_back(cell.value(i, points.back()));
      gradients.push_back(cell.gradient(i, points.back()));
    }
  }
  to_vertices = values;
  condense(to_vertices.data(), n, n);
  center_gradients.assign(n, Point{});
  for (int q = 0; q < n; ++q)
    for (int l = 0; l < n; ++l)
      for (int d = 0; d < cell.dim; ++d)
        center_gradients[q][d] += to_vertices[l * n + q] * cell.gradient(l, cell.center())[d];

  for (const std::vector<int> &side : cell.sides)
  {
    const Point center = pulled(cell.vertices[side.front()], cell.vertices[side.back()], 0.5);
    side_points.emplace_back();
    for (const int v : side)
      side_points.back().push_back(pulled(cell.vertices[v], center, gauss));
  }
  for (const Point &p : side_points[0])
    for (const int v : cell.sides[0])
      side_values.push_back(cell.value(v, p));
  side_to_vertices = side_values;
  condense(side_to_vertices.data(), n_side_points, n_side_points);
}

const CellRule &cell_rule(const Shape shape)
{
  static const std::array<CellRule, 3> rules = {CellRule(reference_cell(Shape::triangle)),
                                                CellRule(reference_cell(Shape::quadrilateral)),
                                                CellRule(reference_cell(Shape::hexahedron))};
  return rules[static_cast<int>(shape)];
}

GaussRule::GaussRule(const ReferenceCell &cell, const int n)
{
  const auto line = gauss_1d(n);
  for (const auto &[z, wz] : cell.dim == 3 ? line : decltype(line){{0, 1}})
    for (const auto &[y, wy] : line)
      for (const auto &[x, wx] : line)
      {
        if (!cell.simplex)
        {
          points.push_back({x, y, z});
          weights.push_back(wx * wy * wz);
          continue;
        }
        // The quadrilateral between a vertex, the middles of its sides and the centre.
        Point barycentric = {x / 2 - x * y / 6, y / 2 - x * y / 6, 0};
        barycentric[2] = 1 - barycentric[0] - barycentric[1];
        for (int k = 0; k < 3; ++k)
        {
          points.push_back({barycentric[k], barycentric[(k + 1) % 3], 0});
          weights.push_back(wx * wy * (3 - x - y) / 12);
        }
      }
}
} // namespace bmz

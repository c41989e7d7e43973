#include <bmz/base/dense.h>
#include <bmz/cell/quadrature.h>

#include <boost/math/special_functions/legendre.hpp>

#include <cmath>
#include <utility>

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
Point pulled(const Point &vertex, const Point &center, const double fraction)
{
  Point p{};
  for (int d = 0; d < 3; ++d)
    p[d] = center[d] + fraction * (vertex[d] - center[d]);
  return p;
}

/// The product of @p n Gauss points along each of @p dim axes of the unit cube.
std::vector<std::pair<Point, double>> gauss_product(const int dim, const int n)
{
  std::vector<std::pair<Point, double>> rule = {{Point{}, 1.0}};
  for (int d = 0; d < dim; ++d)
  {
    const auto flat = std::exchange(rule, {});
    for (const auto &[x, fraction] : gauss_1d(n))
      for (auto [point, weight] : flat)
      {
        point[d] = x;
        rule.emplace_back(point, weight * fraction);
      }
  }
  return rule;
}

/// The part of a simplex that is nearest to vertex @p apex is a distorted cube, whose corners are
/// the centres of all that holds the vertex. Returns its point at @p p, and its Jacobian there.
std::pair<Point, double> around_vertex(const ReferenceCell &cell, const int apex, const Point &p)
{
  const ReferenceCell &cube = reference_cell(Shape::hexahedron);
  Point position{};
  std::array<Point, 3> tangents{};
  for (int corner = 0; corner < 1 << cell.dim; ++corner)
  {
    const Point &holds = cube.vertices[corner];
    Point center = cell.vertices[apex];
    for (int d = 0; d < cell.dim; ++d)
      center = sum(center, scaled(cell.vertices[(apex + 1 + d) % cell.n_vertices()], holds[d]));
    center = scaled(center, 1 / (1 + dot(holds, holds)));
    position = sum(position, scaled(center, cube.value(corner, p)));
    for (int d = 0; d < cell.dim; ++d)
      tangents[d] = sum(tangents[d], scaled(center, cube.gradient(corner, p)[d]));
  }
  for (int d = cell.dim; d < 3; ++d)
    tangents[d][d] = 1;
  return {position, std::abs(dot(tangents[0], cross(tangents[1], tangents[2])))};
}
} // namespace

CellRule::CellRule(const ReferenceCell &cell)
    : weight(cell.volume / cell.n_vertices()), n_side_points(cell.n_side_vertices())
{
  const int n = cell.n_vertices();
  for (const Point &vertex : cell.vertices)
  {
    points.push_back(pulled(vertex, cell.center(), cell.gauss_fraction));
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
    Point center{};
    for (const int v : side)
      center = sum(center, scaled(cell.vertices[v], 1.0 / n_side_points));
    side_points.emplace_back();
    for (const int v : side)
      side_points.back().push_back(pulled(cell.vertices[v], center, cell.side_gauss_fraction));
  }
  for (const Point &p : side_points[0])
    for (const int v : cell.sides[0])
      side_values.push_back(cell.value(v, p));
  side_to_vertices = side_values;
  condense(side_to_vertices.data(), n_side_points, n_side_points);
}

const CellRule &cell_rule(const Shape shape)
{
  static const auto rules =
      by_shape([](const Shape each) { return CellRule(reference_cell(each)); });
  return rules[shape];
}

GaussRule::GaussRule(const ReferenceCell &cell, const int n)
{
  for (const auto &[p, weight] : gauss_product(cell.dim, n))
    for (int piece = 0; piece < (cell.simplex ? cell.n_vertices() : 1); ++piece)
    {
      const auto [point, jacobian] =
          cell.simplex ? around_vertex(cell, piece, p) : std::pair{p, 1.0};
      points.push_back(point);
      weights.push_back(weight * jacobian);
    }
}

GaussRule::GaussRule(const ReferenceCell &cell, const std::vector<int> &vertices, const int n)
{
  const Point &origin = cell.vertices[vertices[0]];
  const Shape shape = vertices.size() == 3 ? Shape::triangle : Shape::quadrilateral;
  const int dim = std::min(static_cast<int>(vertices.size()) - 1, 2);
  std::vector<std::pair<Point, double>> rule = gauss_product(dim, n);
  if (const ReferenceCell &face = reference_cell(shape); face.simplex)
  {
    const GaussRule whole(face, n);
    rule.clear();
    for (std::size_t q = 0; q < whole.points.size(); ++q)
      rule.emplace_back(whole.points[q], whole.weights[q] / face.volume);
  }
  for (const auto &[p, weight] : rule)
  {
    Point point = origin;
    for (int d = 0; d < dim; ++d)
      point = sum(point, scaled(difference(cell.vertices[vertices[d + 1]], origin), p[d]));
    points.push_back(point);
    weights.push_back(weight);
  }
}
} // namespace bmz

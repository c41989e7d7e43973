#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/flow/cell_velocity.h>

#include <algorithm>
#include <numeric>

// On a box, with the modes L of the sides across an axis x, their outflows F⁻ and F⁺, and bubbles
// B:
//
//     a_x = Σ L (x F⁺ − (1 − x) F⁻ − x (1 − x) B),      ∂a_x/∂x = Σ L (F⁺ + F⁻ + (2x − 1) B).
//
// On a simplex of dimension d, with the vertices v and their functions λ, the outflow g at the
// corner i of the side opposite o gives (d − 1)! g λ_i (v_i − v_o). A bubble is B λ_i (x − v_i),
// with the divergence B ((d + 1) λ_i − 1).
namespace bmz
{
namespace
{
/// Where the bubbles begin among a cell's numbers.
int first_bubble(const ReferenceCell &cell)
{
  return 2 * cell.dim * side_modes(cell.dim);
}

Point on_simplex(const ReferenceCell &cell, const double *numbers, const Point &p)
{
  const std::array<double, 4> fractions = {1 - p[0] - p[1] - p[2], p[0], p[1], p[2]};
  const std::vector<Point> &v = cell.vertices;
  const int n = cell.n_vertices();
  Point a{};
  for (int side = 0; side < n; ++side)
  {
    const std::vector<int> &corners = cell.sides[side];
    const Point &opposite =
        v[std::accumulate(corners.begin(), corners.end(), n * (n - 1) / 2, std::minus())];
    const double *modes = numbers + std::ptrdiff_t(side) * side_modes(cell.dim);
    for (int k = 0; k < cell.dim; ++k)
    {
      const double outflow = modes[0] + (cell.dim == 3 ? modes[1 + k]
                                         : k == 0      ? -modes[1]
                                                       : modes[1]);
      a = sum(a, scaled(difference(v[corners[k]], opposite),
                        (cell.dim - 1) * fractions[corners[k]] * outflow));
    }
  }
  for (int i = 0; i < n; ++i)
    a = sum(a, scaled(difference(p, v[i]), fractions[i] * numbers[first_bubble(cell) + i]));
  return a;
}

/// The value of each of a box's modes at @p p.
AtPoints<> modes_at(const int dim, const Point &p)
{
  AtPoints<> values{1};
  for (int d = 0; d < dim; ++d)
    for (int m = 0; m < 1 << d; ++m)
      values[m + (1 << d)] = values[m] * (2 * p[d] - 1);
  return values;
}

Point on_reference_cell(const ReferenceCell &cell, const double *numbers, const Point &p)
{
  if (cell.simplex)
    return on_simplex(cell, numbers, p);
  const int n = cell.n_side_vertices();
  const AtPoints<> modes = modes_at(cell.dim, p);
  const double *bubbles = numbers + first_bubble(cell);
  Point a{};
  for (int axis = 0; axis < cell.dim; ++axis)
    for (int k = 0; k < n; ++k)
    {
      const double x = p[axis];
      a[axis] += modes[cell_mode(cell, 2 * axis, k)] *
                 (x * numbers[(2 * axis + 1) * n + k] -
                  (1 - x) * (numbers[2 * axis * n + k] + x * bubbles[axis * n + k]));
    }
  return a;
}

/// Sets the bubbles to give the moments of a @p rest at the points of the CellRule.
void fit_bubbles(const ReferenceCell &cell, const AtPoints<Point> &rest, double *bubbles)
{
  if (cell.simplex)
  {
    // The bubbles with B_i = b·∇λ_i have the mean −b/(d + 2).
    Point b{};
    for (int q = 0; q < cell.n_vertices(); ++q)
      b = sum(b, scaled(rest[q], -(cell.dim + 2.0) / cell.n_vertices()));
    for (int i = 0; i < cell.n_vertices(); ++i)
      bubbles[i] = dot(b, cell.gradient(i, cell.center()));
    return;
  }
  const int n = cell.n_side_vertices();
  for (int axis = 0; axis < cell.dim; ++axis)
  {
    AtPoints<> modes{};
    for (int q = 0; q < cell.n_vertices(); ++q)
      modes[q] = rest[q][axis];
    to_modes(modes.data(), cell.n_vertices());
    // At the Gauss points x (1 − x) is 1/6.
    for (int k = 0; k < n; ++k)
      bubbles[axis * n + k] = -6 * modes[cell_mode(cell, 2 * axis, k)];
  }
}

std::vector<Point> list_points(const Shape shape)
{
  const CellRule &rule = cell_rule(shape);
  std::vector<Point> points;
  for (const std::vector<Point> &side : rule.side_points)
    std::transform(side.begin(), side.end(), std::back_inserter(points),
                   [shape](const Point &p)
                   { return just_inside(p, reference_cell(shape).center()); });
  points.insert(points.end(), rule.points.begin(), rule.points.end());
  return points;
}
} // namespace

void to_modes(double *values, const int n)
{
  if (n == 3)
  {
    // A triangle's points lie half way from its centre to its corners.
    const double mean = (values[0] + values[1] + values[2]) / 3;
    for (int k = 3; k > 0; --k)
      values[k] = 2 * (values[k - 1] - mean);
    values[0] = mean;
    return;
  }
  const double half_root = std::sqrt(3.0) / 2;
  for (int bit = 1; bit < n; bit *= 2)
    for (int k = 0; k < n; ++k)
      if ((k & bit) == 0)
      {
        const double low = values[k];
        const double high = values[k + bit];
        values[k] = (low + high) / 2;
        values[k + bit] = half_root * (high - low);
      }
}

const std::vector<Point> &velocity_points(const Shape shape)
{
  static const auto points = by_shape(list_points);
  return points[shape];
}

void interpolate(const CellMap &map, const Point *values, double *numbers)
{
  const ReferenceCell &cell = map.cell;
  const CellRule &rule = cell_rule(cell.shape);
  const auto pull_back_next = [&](const Point &p)
  { return map.jacobian(p).pull_back(scaled(*values++, map.weight(p))); };
  std::fill_n(numbers, velocity_width(cell.dim), 0.0);
  double *modes = numbers;
  for (int side = 0; side < cell.n_sides(); ++side, modes += side_modes(cell.dim))
  {
    for (int q = 0; q < rule.n_side_points; ++q)
      modes[q] = dot(pull_back_next(rule.side_points[side][q]), cell.normals[side]);
    to_modes(modes, rule.n_side_points);
  }
  AtPoints<Point> rest{};
  for (int q = 0; q < cell.n_vertices(); ++q)
    rest[q] = difference(pull_back_next(rule.points[q]),
                         on_reference_cell(cell, numbers, rule.points[q]));
  fit_bubbles(cell, rest, numbers + first_bubble(cell));
}

Point velocity_at(const CellMap &map, const double *numbers, const Point &p)
{
  const Point pulled = on_reference_cell(map.cell, numbers, p);
  const Jacobian jacobian = map.jacobian(p);
  const double volume = jacobian.determinant * map.weight(p);
  Point a{};
  for (int d = 0; d < map.cell.dim && volume != 0; ++d)
    a = sum(a, scaled(jacobian.tangents[d], pulled[d] / volume));
  return a;
}

AtPoints<> missing_divergence(const ReferenceCell &cell, const double *numbers,
                              const AtPoints<> &sources)
{
  AtPoints<> missing{};
  for (int q = 0; q < cell.n_vertices(); ++q)
    missing[q] = sources[q] * cell.n_vertices();
  to_modes(missing.data(), cell.n_vertices());
  const int n = cell.n_side_vertices();
  for (int axis = 0; axis < cell.dim; ++axis)
    for (int k = 0; k < n; ++k)
    {
      const int mode = cell_mode(cell, 2 * axis, k);
      missing[mode] -= numbers[2 * axis * n + k] + numbers[(2 * axis + 1) * n + k];
      missing[mode | 1 << axis] -= numbers[first_bubble(cell) + axis * n + k];
    }
  return missing;
}

void settle_bubbles(const ReferenceCell &cell, const AtPoints<> &sources, const Point &conductances,
                    double *numbers)
{
  double *bubbles = numbers + first_bubble(cell);
  if (cell.simplex)
  {
    const CellRule &rule = cell_rule(cell.shape);
    const int n = cell.n_vertices();
    const double *const end = sources.data() + n;
    const double mean = std::accumulate(sources.data(), end, 0.0) / n;
    for (int i = 0; i < n; ++i)
      bubbles[i] =
          std::inner_product(sources.data(), end, &rule.to_vertices[std::size_t(n) * i], -mean) /
          (n * rule.weight);
    return;
  }
  const AtPoints<> missing = missing_divergence(cell, numbers, sources);
  const int n = cell.n_side_vertices();
  for (int axis = 0; axis < cell.dim; ++axis)
    for (int k = 0; k < n; ++k)
    {
      const int mode = cell_mode(cell, 2 * axis, k) | 1 << axis;
      bubbles[axis * n + k] +=
          missing[mode] * conductances[axis] / dot(conductances, cell.vertices[mode]);
    }
}
} // namespace bmz

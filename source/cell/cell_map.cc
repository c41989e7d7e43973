#include <bmz/base/round_off.h>
#include <bmz/cell/cell_map.h>
#include <bmz/cell/tiling.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
CellMap::CellMap(const Shape shape, const Point *points, const int *indices,
                 const Coordinates coordinates)
    : cell(reference_cell(shape)), coordinates(coordinates)
{
  for (int v = 0; v < cell.n_vertices(); ++v)
    terms[cell.corners[v]] = points[indices[v]];
  for (int d = 0; d < cell.dim; ++d)
    for (const int corner : cell.corners)
      if (const int bit = 1 << d; (corner & bit) != 0)
        terms[corner] = difference(terms[corner], terms[corner ^ bit]);
  at_center = derive(cell.center());

  // The round-off that refinement leaves in a parallelogram's vertices is no twist.
  const auto is_twist = [](const int corner) { return (corner & (corner - 1)) != 0; };
  for (const int corner : cell.corners)
    if (is_twist(corner) && terms[corner] != Point{})
      affine = affine &&
               length(at_center.pull_back(terms[corner])) < round_off::sums * at_center.determinant;
  for (const int corner : cell.corners)
    if (affine && is_twist(corner))
      terms[corner] = {};
}

Point CellMap::position(const Point &p) const
{
  Point x{};
  for (int d = 0; d < 3; ++d)
  {
    const auto plane = [&](const int k)
    {
      return terms[k][d] +
             (p[0] * terms[k + 1][d] + p[1] * (terms[k + 2][d] + p[0] * terms[k + 3][d]));
    };
    x[d] = cell.dim < 3 ? plane(0) : plane(0) + p[2] * plane(4);
  }
  return x;
}

Jacobian CellMap::derive(const Point &p) const
{
  Jacobian j;
  for (int d = 0; d < 3; ++d)
  {
    const double twist = terms[3][d] + p[2] * terms[7][d];
    j.tangents[0][d] = terms[1][d] + p[1] * twist + p[2] * terms[5][d];
    j.tangents[1][d] = terms[2][d] + p[0] * twist + p[2] * terms[6][d];
    j.tangents[2][d] = terms[4][d] + p[0] * terms[5][d] + p[1] * (terms[6][d] + p[0] * terms[7][d]);
  }
  for (int d = cell.dim; d < 3; ++d)
    j.tangents[d][d] = 1;
  j.adjugate = {cross(j.tangents[1], j.tangents[2]), cross(j.tangents[2], j.tangents[0]),
                cross(j.tangents[0], j.tangents[1])};
  j.determinant = dot(j.adjugate[0], j.tangents[0]);
  return j;
}

double CellMap::longest_edge() const
{
  double longest = 0;
  for (const auto &ends : cell.edges())
  {
    const Point a = position(cell.vertices[ends[0]]);
    const Point b = position(cell.vertices[ends[1]]);
    const Point edge = {b[0] - a[0], b[1] - a[1], b[2] - a[2]};
    longest = std::max(longest, dot(edge, edge));
  }
  return std::sqrt(longest);
}

std::pair<Point, double> CellMap::invert(const Point &x) const
{
  constexpr int most_iterations = 40;
  constexpr double converged = 1e-14;
  Point p = cell.center();
  double change = 1;
  for (int iteration = 0; iteration < most_iterations && change > converged; ++iteration)
  {
    const Point here = position(p);
    const Jacobian j = jacobian(p);
    const Point step = j.pull_back({x[0] - here[0], x[1] - here[1], x[2] - here[2]});
    for (int d = 0; d < cell.dim; ++d)
      p[d] += step[d] / j.determinant;
    if (affine)
      return {p, 0};
    change = std::sqrt(dot(step, step)) / std::abs(j.determinant);
  }
  return {p, change};
}

std::optional<Point> CellMap::find(const Point &x) const
{
  // Far from the origin, the coordinates' last digits are a visible fraction of a cell.
  double tolerance = 1e-8;
  for (int d = 0; d < cell.dim; ++d)
    for (int k = 0; k < cell.dim; ++k)
      tolerance += 1e-15 * std::abs(at_center.adjugate[d][k] * terms[0][k]) / at_center.determinant;
  const auto [p, change] = invert(x);
  if (!(change < tolerance && cell.clearance(p) > -tolerance))
    return std::nullopt;

  // The bubbles' layers are thin enough to tell a point on a side from one beside it.
  return snapped(cell, p, tolerance);
}
} // namespace bmz

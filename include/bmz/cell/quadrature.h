#pragma once

#include <bmz/cell/shape.h>

#include <vector>

namespace bmz
{
/// The Gauss rule with one point per vertex, all of equal weight. Interpolation at these points is
/// the L2 projection onto Q1 or P1, and never looks at the cell's boundary, where data may jump.
struct CellRule
{
  explicit CellRule(const ReferenceCell &cell);

  double weight;
  std::vector<Point> points;
  /// φ_i and its gradient at point q, at [q n + i].
  std::vector<double> values;
  std::vector<Point> gradients;
  /// The projection's value at vertex l, for data 1 at point q, at [l n + q].
  std::vector<double> to_vertices;
  /// The projection's gradient at the centre, for data 1 at each point.
  std::vector<Point> center_gradients;

  /// The same rule on the sides, where indices count the side's vertices.
  int n_side_points;
  std::vector<std::vector<Point>> side_points;
  std::vector<double> side_values, side_to_vertices;
};

const CellRule &cell_rule(Shape shape);

/// A Gauss rule with @p n points along each direction. A simplex is cut into one distorted cube
/// per vertex, so that the rule does not depend on the order of its vertices.
struct GaussRule
{
  GaussRule(const ReferenceCell &cell, int n);
  /// The rule for means over the edge or the face that has these @p vertices.
  GaussRule(const ReferenceCell &cell, const std::vector<int> &vertices, int n);

  std::vector<Point> points;
  std::vector<double> weights;
};
} // namespace bmz

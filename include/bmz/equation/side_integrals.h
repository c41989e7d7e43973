#pragma once

#include <bmz/cell/cell_map.h>
#include <bmz/equation/local_space.h>

namespace bmz
{
/// Integrals over one side of a cell, with data at the points of the CellRule on that side.
class SideIntegrals
{
public:
  /// @p level may be null if the side has no bubbles, or if they do not count.
  SideIntegrals(const LocalSpace &space, const CellMap &map, int side, const Level *level);

  /// The side's functions: its vertices, then its bubbles.
  int n_functions() const { return size; }
  int function(int i) const { return space.element.side_functions[side][i]; }

  /// ∫ g w_i for the side's @p i-th function.
  double moment(int i, const double *g) const;
  double measure() const;

  /// a·n at the points.
  std::array<double, 4> normal_components(const Point *vectors) const;

  /// Adds what a flux boundary contributes to the cell's form: ∫ α u v, and the terms of the
  /// skew-symmetric advection that no neighbour cancels.
  void add_to_form(const Point *velocity, const double *alpha, double *form) const;

private:
  /// ∫ g Πw_i Πw_j + ḡ ∫ (w_i − Πw_i)(w_j − Πw_j), with the projection Π onto the vertex functions.
  double product(int i, int j, const double *g) const;

  const LocalSpace &space;
  int side;
  int n_points;
  int size;
  /// The outward normal times the measure that each point stands for.
  std::array<Point, 4> normals{};
  std::array<double, 4> weights{};
  /// Πw_i at point q, at [i n_points + q], and the means of w_i w_j.
  std::vector<double> projections, means;
};
} // namespace bmz

#pragma once

#include <bmz/bubbles/local_space.h>
#include <bmz/cell/cell_map.h>
#include <bmz/equation/coefficients.h>

namespace bmz
{
/// Integrals over one side of a cell, with data at the points of the CellRule on that side.
/// They have the weight of the Coordinates, so all are zero on the axis.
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
  /// The mean of @p g over the side.
  double mean(const double *g) const;

  /// a·n at the points.
  AtSidePoints<> normal_components(const Point *vectors) const;

  /// Adds ∫ weight u v to a cell's @p form.
  void add_product(const AtSidePoints<> &weight, double *form) const;
  /// Adds ∫ a·n (u_B v_L + ½ u_B v_B). The cell's advection subtracts this on each of its sides,
  /// and at the boundary no neighbour cancels it.
  void add_bubble_outflow(const AtSidePoints<> &outflow, double *form) const;
  /// Adds ∫ a·n u_L v_L.
  void add_vertex_outflow(const AtSidePoints<> &outflow, double *form) const;
  /// Subtracts ∫ a·n (u_L v_B + ½ u_B v_B), for what the two halves of each bubble agree in.
  void subtract_mean_outflow(const AtSidePoints<> &outflow, double *form) const;
  /// Adds ∫ weight u_B v_B.
  void add_bubble_product(double weight, double *form) const;
  /// With two bubbles per edge, adds ½ ∫ |a·n| u′ v′ for the linear parts of u_B and v_B, less
  /// their means. The bubbles could cancel a vertex function on the side, and leave its value
  /// loose.
  void add_bubble_slopes(const AtSidePoints<> &outflow, double *form) const;

private:
  /// ∫ g Πw_i Πw_j + ḡ ∫ (w_i − Πw_i)(w_j − Πw_j), with the projection Π onto the vertex functions.
  double product(int i, int j, const double *g) const;

  const LocalSpace &space;
  int side;
  int n_points;
  int size;
  /// The outward normal times the measure that each point stands for in the mesh, that measure,
  /// and the one in the body.
  AtSidePoints<Point> normals{};
  AtSidePoints<> areas{}, weights{};
  /// Πw_i at point q, at [i n_points + q], and the means of w_i w_j.
  std::vector<double> projections, means;
};
} // namespace bmz

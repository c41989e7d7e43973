#pragma once

#include <bmz/problem/problem.h>
#include <bmz/space/geometry.h>

#include <vector>

namespace bmz
{
/// Points in cells of the mesh, gathered so that a field is evaluated for many at once.
class SamplePoints
{
public:
  explicit SamplePoints(const LocalMesh &mesh) : mesh(mesh) {}

  void add(int cell, const Point &position);
  /// Adds the points of the cell's CellRule, or of that on one of its sides.
  void add_cell(int cell);
  void add_side(int cell, int side);

  std::size_t size() const { return points.size(); }
  std::vector<double> evaluate(const Field &field, double time) const;
  std::vector<Point> evaluate(const std::vector<Field> &components, double time) const;

private:
  void add(int cell, const std::vector<Point> &reference_points);

  const LocalMesh &mesh;
  std::vector<Point> points;
  std::vector<std::uint32_t> origins;
};

/// ε, a and c at the points of one cell's CellRule.
struct CellSamples
{
  const double *diffusion;
  const Point *velocity;
  const double *reaction;
};

/// The coefficients on a list of cells.
class CoefficientSamples
{
public:
  CoefficientSamples(const LocalMesh &mesh, const Problem &problem, const std::vector<int> &cells,
                     double time);

  /// The samples of the list's @p i-th cell.
  CellSamples operator[](const std::size_t i) const
  {
    return {&diffusion[first[i]], &velocity[first[i]], &reaction[first[i]]};
  }

private:
  std::vector<std::size_t> first;
  std::vector<double> diffusion, reaction;
  std::vector<Point> velocity;
};

/// Whether ε, a or c changes from place to place, or from time to time.
bool coefficients_vary_in_space(const Problem &problem);
bool coefficients_vary_in_time(const Problem &problem);

inline bool is_zero(const Field &field)
{
  return field.constant == 0.0;
}
} // namespace bmz

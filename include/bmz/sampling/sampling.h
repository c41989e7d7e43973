#pragma once

#include <bmz/mesh/local_mesh.h>
#include <bmz/problem/problem.h>
#include <bmz/sampling/wall_velocity.h>

#include <vector>

namespace bmz
{
/// The cells from `first` up to `last`.
struct CellRange
{
  int first, last;
};

/// Enough to evaluate a field quickly, and few enough for their samples to stay in the processor's
/// cache.
constexpr int cells_per_chunk = 1024;

/// The first @p n_cells in ranges of that length.
std::vector<CellRange> cell_chunks(int n_cells);

/// Points in cells of the mesh, gathered so that a field is evaluated for many at once.
class SamplePoints
{
public:
  explicit SamplePoints(const LocalMesh &mesh) : mesh(mesh), bends(!mesh.has_computed_flow) {}
  /// For the velocity that a computed flow starts from.
  static SamplePoints for_given_velocity(const LocalMesh &mesh);

  /// The points of the CellRule on each cell of a @p range, or on one side of a cell.
  static SamplePoints in_cells(const LocalMesh &mesh, const CellRange &range);
  static SamplePoints on_side(const LocalMesh &mesh, int cell, int side);

  void reserve(std::size_t size);
  void add(const int cell, const Point &position)
  {
    points.push_back(position);
    origins.push_back(mesh.cells[cell].origin);
    cells.push_back(cell);
  }
  void add(int cell, const std::vector<Point> &reference_points);
  /// Adds the points of the cell's CellRule.
  void add_cell(int cell);

  std::size_t size() const { return points.size(); }
  /// The weight of the Coordinates at point @p i.
  double weight(const std::size_t i) const { return mesh.coordinates.weight(points[i]); }
  std::vector<double> evaluate(const Field &field, double time) const;
  /// These two give a velocity that follows curved walls at the points of a CellRule.
  std::vector<Point> evaluate(const std::vector<Field> &components, double time) const;
  std::vector<Coefficients> evaluate(const CoefficientFields &fields, double time) const;

private:
  const LocalMesh &mesh;
  bool bends;
  std::vector<Point> points;
  std::vector<std::uint32_t> origins;
  std::vector<int> cells;
  /// The points in the layers at curved walls, and their places in the list.
  std::vector<CellPoint> curved;
  std::vector<std::size_t> curved_places;
};

/// The coefficients on a list of cells, times the weight of the Coordinates.
class CoefficientSamples
{
public:
  CoefficientSamples(const LocalMesh &mesh, const Problem &problem, const std::vector<int> &cells,
                     double time);

  /// The samples of the list's @p i-th cell.
  CellSamples operator[](const std::size_t i) const { return &values[first[i]]; }

private:
  std::vector<std::size_t> first;
  std::vector<Coefficients> values;
};
} // namespace bmz

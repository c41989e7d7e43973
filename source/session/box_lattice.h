#pragma once

#include <bmz/mesh/face_mesh.h>
#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// The cells and the points of a box or an L, counted along x first. The solver starts from fewer
/// cells and refines them, so these are found by their place.
class BoxLattice
{
public:
  BoxLattice(int dim, MeshSettings settings);

  const CoarseMesh &mesh() const { return whole; }
  /// The cells along each axis, or nothing if they are cut or some are missing.
  std::vector<std::size_t> shape() const;

  /// The cell that holds @p p, or the nearest.
  int cell_at(const Point &p) const;
  /// The multilinear interpolant of the @p values at the points.
  double interpolate(const std::vector<double> &values, const Point &p) const;

  FaceMesh faces() const;

private:
  using Index = std::array<int, 3>;
  /// A box of the lattice, and a point's coordinates in it, from 0 to 1.
  struct Place
  {
    Index index{};
    Point offset{};
  };

  Index index_of(const Point &p) const;
  Place place_of(const Point &p) const;
  std::size_t number_of(const Index &index) const;
  std::size_t number_of(const Point &vertex) const;
  Point center_of(const CoarseCell &cell) const;
  void sort_points();
  void sort_cells();

  CoarseMesh whole;
  std::array<std::vector<double>, 3> axes;
  /// By number_of() a node of the lattice: its point, and the first cell of the box above it. They
  /// are -1 in the notch.
  std::vector<int> points, first_cells;
  /// The cells in each box.
  int n_pieces = 1;
};
} // namespace bmz

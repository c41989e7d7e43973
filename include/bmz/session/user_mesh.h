#pragma once

#include <bmz/mesh/face_mesh.h>
#include <bmz/simulation/model.h>

#include <memory>

namespace bmz
{
class BoxLattice;

/// The cells and the points as the user counts them, which is the order of all arrays that a
/// program passes in or gets back. That is the order of a file. A box counts along x first.
/// Nothing here communicates.
class UserMesh
{
public:
  UserMesh(std::shared_ptr<const MeshInput> input, const Settings &settings);

  int dim() const { return dimension; }
  std::size_t n_cells() const { return corners.size(); }
  /// A file may list further ones behind them, which are no corners.
  const std::vector<Point> &points() const { return vertices; }
  /// The cells along each axis, if they are those of a whole box. Otherwise it is empty.
  std::vector<std::size_t> box_shape() const;

  /// The same cells by their faces. It is made on first use.
  const FaceMesh &faces() const;

  /// The input, with what cell_finder() needs where Mesh/Active leaves cells out.
  MeshInput numbered_input() const;

  /// Takes a cell of the solver, by its origin and a point inside it, to the user's that holds it.
  using CellFinder = std::function<int(std::uint32_t origin, const Point &)>;
  /// For some @p cells that were chosen from the input, and for their @p model.
  CellFinder cell_finder(const Cells &cells) const;
  CellFinder cell_finder(const Model &model) const;

  /// The fields on such @p cells that have these @p values in the user's cells, or at the points.
  Field cell_field(const Cells &cells, std::vector<double> values) const;
  Field point_field(const Cells &cells, std::vector<double> values) const;

  /// Throws InputError unless the @p data have values for each cell, or for each point.
  void check_size(const MeshData &data, bool on_cells) const;

private:
  CellFinder cell_finder(const CoarseMesh *elements, const std::vector<Variable> &variables) const;

  std::shared_ptr<const MeshInput> input;
  int dimension;
  Coordinates coordinates;
  std::vector<Point> vertices;
  IndexLists corners;
  /// For each cell that a PlainMesh lists.
  std::vector<int> of_listed;
  std::shared_ptr<const BoxLattice> box;
  mutable std::optional<FaceMesh> by_faces;
};
} // namespace bmz

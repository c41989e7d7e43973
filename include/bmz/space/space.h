#pragma once

#include <bmz/base/large_vector.h>
#include <bmz/bubbles/local_space.h>
#include <bmz/linear/sparse_matrix.h>
#include <bmz/mesh/smooth_sides.h>
#include <bmz/space/boundary_faces.h>
#include <bmz/space/contacts.h>
#include <bmz/space/grid.h>

#include <memory>
#include <optional>
#include <vector>

namespace bmz
{
/// The distances from a wall at which its layers end, from the outermost one on.
using LayerDistances = std::vector<double>;
/// The wall layers of all the SmoothSides.
struct LayerPlan
{
  /// For each side. They are empty for one without layers.
  std::vector<LayerDistances> distances;
  /// For each side, the first of those that its layers are mitred with. Empty if all of them cross.
  std::vector<int> mitres;

  bool operator==(const LayerPlan &other) const
  {
    return distances == other.distances && mitres == other.mitres;
  }
};

/// What a Space is made of.
struct SpaceData
{
  Grid grid;
  SmoothSides sides{};
  std::vector<GridFace> grid_faces{};
  /// The longest edge in the grid.
  double mesh_size = 0;
  LayerPlan layer_plan{};
  /// The grid's view, with the wall layers.
  LocalMesh mesh{};
  Unknowns unknowns{};
  Sweep sweep{};
  /// Of own and ghost cells, ordered by cell.
  std::vector<SpaceFace> boundary{};
  Contacts contacts{};
};

/// A method's functions on one rank's part of a mesh. It never changes, and knows no problem, so
/// any number of fields can live on it. Copies share their data.
///
/// A function of the space is one vector: the skeleton unknowns that the rank sees, and then each
/// own cell's interior ones.
class Space
{
  std::shared_ptr<const SpaceData> data;

public:
  Space(std::shared_ptr<const SpaceData> parts, const MethodSettings &method);

  const Grid &grid = data->grid;
  const SmoothSides &sides = data->sides;
  const std::vector<GridFace> &grid_faces = data->grid_faces;
  const double mesh_size = data->mesh_size;
  const LayerPlan &layer_plan = data->layer_plan;
  const LocalMesh &mesh = data->mesh;
  const Unknowns &unknowns = data->unknowns;
  const Sweep &sweep = data->sweep;
  const std::vector<SpaceFace> &boundary = data->boundary;
  const Contacts &contacts = data->contacts;

  MPI_Comm comm() const { return unknowns.comm; }
  const LocalSpace &space(const int cell) const { return space_of(mesh.cells[cell].shape); }
  const LocalSpace &space_of(const Shape shape) const { return *spaces[shape]; }
  /// The space with the most functions that a mesh of this dimension can hold.
  const LocalSpace &largest_space() const { return *spaces[largest_shape]; }

  std::size_t vector_size() const { return interior_start(mesh.n_owned); }
  std::size_t interior_start(const int cell) const
  {
    return unknowns.n_local() + std::size_t(cell) * largest_space().n_interior;
  }

  /// Copies an own cell's coefficients out of a function.
  void gather(const int cell, const Vector &function, double *coefficients) const
  {
    const LocalSpace &local = space(cell);
    const int *indices = unknowns.of(cell);
    for (int i = 0; i < local.n_skeleton; ++i)
      coefficients[i] = function[indices[i]];
    for (int i = 0; i < local.n_interior; ++i)
      coefficients[local.n_skeleton + i] = function[interior_start(cell) + i];
  }

  /// The transpose of gather().
  void add_to(const int cell, const double *terms, Vector &sums) const
  {
    const LocalSpace &local = space(cell);
    const int *indices = unknowns.of(cell);
    for (int i = 0; i < local.n_skeleton; ++i)
      sums[indices[i]] += terms[i];
    for (int i = 0; i < local.n_interior; ++i)
      sums[interior_start(cell) + i] += terms[local.n_skeleton + i];
  }

  /// The reverse of gather().
  void scatter(int cell, const double *coefficients, Vector &function) const;

private:
  ByShape<std::optional<LocalSpace>> spaces;
  Shape largest_shape{};
};

/// Room for any cell's coefficients.
using CellVector = std::array<double, most_functions>;
} // namespace bmz

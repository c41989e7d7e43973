#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/mesh/face_geometry.h>

#include <type_traits>

namespace bmz
{
/// A cell's coefficients for 1 and Y, as in CellMoments. Those beyond the dimension are zero.
using Linear = std::array<double, 4>;

inline double value_of(const Linear &u, const Point &y)
{
  return u[0] + u[1] * y[0] + u[2] * y[1] + u[3] * y[2];
}

/// What the data and the results know a cell by.
struct DgCell
{
  /// The same on any number of ranks, and below the number of cells.
  std::uint32_t id = 0;
  /// For Samples::origins and Samples::cells.
  std::uint32_t origin = 0;
  int source = 0;
};

/// The same for a face of the boundary.
struct DgFace
{
  /// Its place among the boundary faces that the space was made of.
  int source = 0;
  /// For Samples::sites.
  int site = 0;
  /// A number that no partition enters, and that of the user's face, which wall
  /// layers may have cut.
  std::uint64_t id = 0, whole_id = 0;
};

/// A rank's cells with all their faces, and the cells behind those, in any order but the own first.
struct DgPatch
{
  FaceTopology mesh;
  int n_owned = 0;
  std::vector<DgCell> cells;
  std::vector<DgFace> boundary;
  /// For each face, its place in the mesh that the space was made of. Only a case has them.
  std::vector<int> face_sources;
  /// For each face, roughly the flow out of its owner.
  std::vector<double> flows;
  /// Of own cells and ghosts. If there are none, the space computes them.
  std::vector<CellMoments> moments;
  /// The cells on all ranks, and those among them that wall layers have added, with the last ids.
  std::uint64_t n_cells = 0, n_layer_cells = 0;
  double mesh_size = 0;

  template <typename Channel>
  void pass_through(Channel &channel)
  {
    channel(mesh.dim, mesh.coordinates, mesh.points, mesh.n_cells, mesh.faces.starts,
            mesh.faces.items, mesh.owners, mesh.neighbors, mesh.far_corners, n_owned, cells,
            boundary, face_sources, flows, moments, n_cells, n_layer_cells, mesh_size);
  }
};

/// The functions that are linear in each cell, on one rank's part of a mesh of any polyhedra. It
/// never changes, and knows no problem. A function is each cell's Linear in turn, without its
/// zeros: the own cells from upstream to downstream, and then the ghosts.
struct DgSpace : DgPatch
{
  /// Collective.
  DgSpace(DgPatch patch, MPI_Comm comm);

  MPI_Comm comm;
  /// Of the own cells, as in sides_of_cells().
  IndexLists sides;
  /// Of the own cells, each point once.
  IndexLists corners;
  /// The points of face f have the numbers from point_starts[f] up to point_starts[f + 1].
  std::vector<int> point_starts;
  /// With one entry for each cell, and with one for each unknown.
  Partition by_cell, unknowns;
  Sweep sweep;

  int n_functions() const { return mesh.dim + 1; }
  int n_boundary_faces() const { return mesh.n_faces() - mesh.n_inner_faces(); }
  const DgFace &on_boundary(const int face) const { return boundary[face - mesh.n_inner_faces()]; }
  bool is_layer(const int cell) const { return cells[cell].id >= n_cells - n_layer_cells; }

  Linear get(const Vector &u, const int cell) const
  {
    Linear result{};
    for (int k = 0; k <= mesh.dim; ++k)
      result[k] = u[std::size_t(cell) * n_functions() + k];
    return result;
  }
  void set(const int cell, const Linear &values, Vector &u) const
  {
    for (int k = 0; k <= mesh.dim; ++k)
      u[std::size_t(cell) * n_functions() + k] = values[k];
  }

  /// The points of all sides of an own @p cell in turn.
  void surface(int cell, std::vector<FacePoint> &points) const;

  /// Gives the ghosts their owners' @p values, which consist of doubles. Collective.
  template <typename Value>
  void update_ghosts(std::vector<Value> &values) const
  {
    static_assert(std::is_trivially_copyable_v<Value> && sizeof(Value) % sizeof(double) == 0);
    update_ghosts(reinterpret_cast<double *>(values.data()), sizeof(Value) / sizeof(double));
  }

private:
  void update_ghosts(double *values, std::size_t width) const;
};
} // namespace bmz

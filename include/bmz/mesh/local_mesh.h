#pragma once

#include <bmz/cell/cell_map.h>
#include <bmz/mesh/motion.h>

#include <mpi.h>

#include <cstdint>
#include <vector>

namespace bmz
{
struct Cell
{
  /// The same on any number of ranks, and below the number of cells.
  std::uint32_t id = 0;
  /// The cell of the coarse mesh that holds this one.
  std::uint32_t origin = 0;
  Shape shape = Shape::quadrilateral;
  /// In a 2D wall layer whose velocity is to follow a curved wall: the side toward that wall.
  std::int8_t curved_side = -1;
  /// The id of the user's cell that this one is, or under which it lies in a wall layer.
  std::uint32_t host = id;
  /// In such a layer in 3D: its place among LocalMesh::facets.
  int facet = -1;
};

/// A flat face that stands for a piece of a curved wall, on which only its corners lie.
struct Facet
{
  Point center{};
  /// The unit normal, into the domain.
  Point normal{};
  std::vector<Point> corners;
  /// For each corner, the gradient of its weight in the plane that fits values at the corners best.
  std::vector<Point> slopes;
  /// Whether the flow moves along the wall at the wall itself.
  bool slips = false;
};

/// A side of a cell that lies on the boundary of the mesh.
struct LocalFace
{
  int cell = 0;
  int side = 0;
  /// The face that holds it, as an index into CoarseMesh::boundary.
  int coarse_face = 0;
};

/// How the cell behind a side sees that side.
struct Facing
{
  std::int8_t side = 0;
  /// In 2D, whether it runs the other way there.
  bool reversed = false;
  /// Whether the cells behind it are finer or coarser. None of them counts as its neighbour.
  bool hangs = false;
};

/// A vertex in the middle of a coarser cell's edge or face, whose corners are its masters.
struct HangingVertex
{
  int vertex = 0;
  std::vector<int> masters;
};

/// A side with a finer or a coarser cell behind it.
struct HangingSide
{
  int cell = 0, side = 0, other = 0, other_side = 0;
  /// Whether `cell` is the finer of the two.
  bool is_fine = false;
  /// For each corner of the fine side, one bit for each corner of the coarse side that it is the
  /// mean of.
  std::array<std::uint8_t, most_side_vertices> corners{};
};

struct HangingSides
{
  const HangingSide *first = nullptr, *last = nullptr;

  const HangingSide *begin() const { return first; }
  const HangingSide *end() const { return last; }
};

/// One rank's cells as flat arrays: its own first, then the ghosts that share a vertex with them,
/// also across periodic sides. Vertices and sides follow reference_cell(), and every cell has a
/// positive Jacobian.
struct LocalMesh
{
  /// In cell_neighbors: a side on the boundary, one that hangs, or a ghost's side that leads out of
  /// sight.
  static constexpr int no_neighbor = -1;

  int dim = 2;
  Coordinates coordinates;
  /// The cells on all ranks, and those among them that wall layers have added, with the last ids.
  std::uint64_t n_global_cells = 0, n_layer_cells = 0;
  /// Whether the whole mesh has triangles of several sizes.
  bool triangles_differ = false;
  /// Whether some cells of the whole mesh have been halved on their own, so vertices may hang.
  bool is_adapted = false;
  int n_owned = 0;
  /// Cells that are near each other in space are near each other here.
  std::vector<Cell> cells;
  std::vector<Point> vertices;
  /// For each vertex, whether it belongs to the wall layers, and not to the user's mesh.
  std::vector<bool> in_layers;
  /// These have room for the largest shape of the dimension, and -1 where a cell needs less.
  std::vector<int> cell_vertices;
  std::vector<int> cell_neighbors;
  /// One for each of the cell_neighbors.
  std::vector<Facing> cell_facings;
  /// The boundary faces of own and ghost cells, ordered by cell. A Grid lists periodic ones too.
  std::vector<LocalFace> boundary;
  /// Those of which the rank sees both the fine and the coarse cell, as it does for its own.
  std::vector<HangingVertex> hanging_vertices;
  /// Ordered by cell and side. A coarse side has an entry for each of the fine ones.
  std::vector<HangingSide> hanging_sides;
  std::vector<Facet> facets;
  /// What takes the first of two periodic sides onto the second, where that is more than a shift.
  std::vector<Motion> rotations;
  /// Whether the facets only shape the velocity from which the flow is computed.
  bool has_computed_flow = false;
  /// Whether the wall layers leave a gap where their wall ends at a finer or a coarser face. Only
  /// the checkpoints of release 1.1 need such a mesh, to be read.
  bool has_open_rims = false;

  int n_cells() const { return static_cast<int>(cells.size()); }
  std::size_t vertices_per_cell() const { return std::size_t{1} << dim; }
  std::size_t sides_per_cell() const { return std::size_t{2} * dim; }
  const int *vertices_of(int cell) const { return &cell_vertices[cell * vertices_per_cell()]; }
  const int *neighbors_of(int cell) const { return &cell_neighbors[cell * sides_per_cell()]; }
  Facing facing(int cell, int side) const { return cell_facings[cell * sides_per_cell() + side]; }
  bool hangs(int cell, int side) const { return is_adapted && facing(cell, side).hangs; }
  /// The entries of hanging_sides for one side.
  HangingSides hanging_behind(int cell, int side) const;
  const ReferenceCell &reference(int cell) const { return reference_cell(cells[cell].shape); }
  const Point &vertex(int cell, int v) const { return vertices[vertices_of(cell)[v]]; }
  std::uint64_t side_id(int cell, int side) const
  {
    return std::uint64_t{cells[cell].id} * most_sides + side;
  }
  Point side_center(int cell, int side) const;
  /// What takes a side onto its neighbour's. That is nothing, unless the side is periodic.
  Motion motion_across(int cell, int side) const;
  /// For each corner of a side, its place among those of the neighbour's side.
  std::array<int, most_side_vertices> matching_corners(int cell, int side) const;
  /// Makes two cells neighbours across the given sides.
  void join(int cell, int side, int other, int other_side, bool reversed);
  bool is_layer(int cell) const { return cells[cell].id >= n_global_cells - n_layer_cells; }
  CellMap map(int cell) const
  {
    return {cells[cell].shape, vertices.data(), vertices_of(cell), coordinates};
  }
};

/// The outward normal at the middle of a side, times the side's measure.
Point side_normal(const CellMap &map, int side);

/// A cell's height over one of its sides.
double height_over(const CellMap &map, int side);

/// Fills in the facings of all neighbours, which must share their vertices.
void find_facings(LocalMesh &mesh);

/// Over all ranks. Collective.
double longest_edge(const LocalMesh &mesh, MPI_Comm comm);

/// The sides of the whole mesh's bounding box. Collective.
Point extent(const LocalMesh &mesh, MPI_Comm comm);
} // namespace bmz

#pragma once

#include <bmz/cell/cell_map.h>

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
};

struct BoundaryFace
{
  int cell = 0;
  int side = 0;
  /// An index into CoarseMesh::part_sets.
  int part_set = 0;
};

/// How the cell behind a side sees that side.
struct Facing
{
  std::int8_t side = 0;
  /// In 2D, whether it runs the other way there.
  bool reversed = false;
};

/// One rank's cells as flat arrays: its own first, then the ghosts that share a vertex with them.
/// Vertices and sides follow reference_cell(), and every cell has a positive Jacobian.
struct LocalMesh
{
  /// In cell_neighbors: a side on the boundary, or a ghost's side that leads out of sight.
  static constexpr int no_neighbor = -1;

  int dim = 2;
  std::uint64_t n_global_cells = 0;
  /// Whether the whole mesh has triangles of several sizes.
  bool triangles_differ = false;
  int n_owned = 0;
  /// Cells that are near each other in space are near each other here.
  std::vector<Cell> cells;
  std::vector<Point> vertices;
  /// 2^dim entries per cell, of which a triangle uses three.
  std::vector<int> cell_vertices;
  /// 2 dim entries per cell, of which a triangle uses three.
  std::vector<int> cell_neighbors;
  /// One for each of the cell_neighbors.
  std::vector<Facing> cell_facings;
  /// The boundary faces of own and ghost cells, ordered by cell.
  std::vector<BoundaryFace> boundary;

  int n_cells() const { return static_cast<int>(cells.size()); }
  const int *vertices_of(int cell) const { return &cell_vertices[std::size_t(cell) << dim]; }
  const int *neighbors_of(int cell) const { return &cell_neighbors[std::size_t(cell) * 2 * dim]; }
  Facing facing(int cell, int side) const
  {
    return cell_facings[std::size_t(cell) * 2 * dim + side];
  }
  const ReferenceCell &reference(int cell) const { return reference_cell(cells[cell].shape); }
  CellMap map(int cell) const { return {cells[cell].shape, vertices.data(), vertices_of(cell)}; }
};

/// Fills in the facings of all neighbours, which must share their vertices.
void find_facings(LocalMesh &mesh);

/// The sides of the whole mesh's bounding box. Collective.
Point extent(const LocalMesh &mesh, MPI_Comm comm);
} // namespace bmz

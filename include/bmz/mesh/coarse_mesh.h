#pragma once

#include <bmz/base/field.h>
#include <bmz/base/notify.h>
#include <bmz/input/settings.h>
#include <bmz/mesh/local_mesh.h>
#include <bmz/mesh/parts.h>

#include <mpi.h>

#include <array>
#include <cstdint>
#include <functional>
#include <optional>
#include <vector>

namespace bmz
{
struct CoarseCell
{
  Shape shape = Shape::quadrilateral;
  /// In the order of reference_cell(), with a positive Jacobian. Unused entries are zero.
  std::array<int, 8> vertices{};
};

struct BoundaryFace
{
  int cell = 0;
  int side = 0;
  /// An index into CoarseMesh::part_sets.
  int part_set = 0;
};

/// Two periodic sides, of which the second is the first moved by the `motion`.
struct Seam
{
  /// The faces that match, as indices into CoarseMesh::boundary.
  std::vector<std::array<int, 2>> faces;
  Motion motion{};
};

/// The two banks of a face on an interface that is no closed wall.
struct Contact
{
  /// Indices into CoarseMesh::boundary.
  std::array<int, 2> faces{};
  /// Whether no species has a resistance there, so that the banks can have the same unknowns.
  bool is_tied = true;
};

/// An edge between two cells that lies in physical curves.
struct InnerEdge
{
  std::array<int, 2> cells{}, sides{};
  std::vector<PartName> groups;
};

/// How far the nodes of a second-order cell lie from where its corners would put them: at the
/// middle of each side, and last at a quadrilateral's centre, beyond what the sides move that.
using Bulges = std::array<Point, 5>;

/// The mesh before refinement. Every rank holds all of it.
struct CoarseMesh
{
  int dim = 2;
  Coordinates coordinates;
  /// Each belongs to a cell.
  std::vector<Point> vertices;
  /// Along a space-filling curve.
  std::vector<CoarseCell> cells;
  /// For a mesh made from a PlainMesh, each cell's index there.
  std::vector<int> plain_cells;
  /// Every face on the boundary.
  std::vector<BoundaryFace> boundary;
  /// From find_seams().
  std::vector<Seam> seams;
  /// The pairs of curves that the file calls periodic. One that lies in no part has no name.
  std::vector<std::array<std::string, 2>> periodic_curves;
  /// Those along which cut_inner_lines() has not cut the mesh.
  std::vector<InnerEdge> inner_edges;
  /// The last faces of `boundary` lie on such cuts. They come in pairs, the two banks of an edge.
  std::size_t n_cut_faces = 0;
  /// The last of those lie on interfaces. Both are from cut_interfaces().
  std::size_t n_banks = 0;
  std::vector<Contact> contacts;
  /// One for each cell, or none if all sides are straight.
  std::vector<Bulges> bulges;
  /// What the log is to say about the mesh.
  std::vector<Notice> notes;

  std::vector<PartName> parts;
  /// The named physical groups that are no parts, as they have no face on the boundary.
  std::vector<std::string> other_groups;
  /// The sets of parts that a face can lie in, as indices into `parts`. One may be empty.
  std::vector<std::vector<int>> part_sets;

  /// Node data and regions. They stay valid without the mesh.
  std::vector<Variable> variables;
  /// Checksums of the values behind `variables`: of the cell data, and of the others.
  std::uint64_t cell_data_checksum = 0, data_checksum = 0;
  /// Checkpoints of format 1 know the mesh without its cuts, and resume on it with them.
  std::optional<std::uint64_t> checksum_before_cuts;

  /// The number of global refinements that gives level 0, `Mesh/Refinements` included.
  unsigned refinements = 0;

  bool is_box() const { return plain_cells.empty(); }
  bool is_on_cut(std::size_t face) const { return face + n_cut_faces >= boundary.size(); }
  bool is_bank(std::size_t face) const { return face + n_banks >= boundary.size(); }
  std::size_t other_bank(std::size_t face) const
  {
    return (boundary.size() - face) % 2 == 0 ? face + 1 : face - 1;
  }
  /// Whether it is a box whose cells all meet as they lie, and whose periodic sides are parallel.
  bool is_plain_box() const;
  const std::vector<int> &parts_of(std::size_t face) const
  {
    return part_sets[boundary[face].part_set];
  }
  /// The corners of a boundary face, as indices into `vertices`.
  std::vector<int> corners(const BoundaryFace &face) const;
  Point center(const BoundaryFace &face) const;
  /// The mean of each cell's vertices.
  std::vector<Point> cell_centers() const;
  /// The outward unit normal.
  Point normal(const BoundaryFace &face) const;
};

/// Whether the mesh has triangles of several sizes.
bool triangles_differ(const CoarseMesh &mesh);

/// Changes with the geometry, the parts, the refinements, the regions and the node data.
std::uint64_t checksum(const CoarseMesh &mesh);
} // namespace bmz

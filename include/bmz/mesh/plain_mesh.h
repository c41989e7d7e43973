#pragma once

#include <bmz/base/index_lists.h>
#include <bmz/mesh/coarse_mesh.h>

#include <map>
#include <string>

namespace bmz
{
struct PlainCell
{
  static constexpr int no_region = -1;

  Shape shape = Shape::quadrilateral;
  /// In order around the cell, in either direction. (For a quadrilateral of deal.II: 0, 1, 3, 2.)
  std::array<int, 4> vertices{};
  int region = no_region;
  /// What messages call the cell.
  std::uint64_t number = 0;

  int n_vertices() const { return shape_sizes[shape].n_vertices; }
};

/// An edge in the boundary part with the number `part`.
struct PlainEdge
{
  std::array<int, 2> vertices{};
  int part = 0;
};

/// A tetrahedron, a pyramid, a prism or a hexahedron.
struct PlainSolid
{
  /// In order around the base, in either direction, and then the tip or the corner above each.
  std::array<int, 8> vertices{};
  /// 4, 5, 6 or 8.
  std::uint8_t n_vertices = 4;
  /// Whether it is a piece of a polyhedron. Those follow each other, and have the same number.
  bool is_piece = false;
  int region = PlainCell::no_region;
  /// What messages call the cell.
  std::uint64_t number = 0;
};

/// A polygon in the boundary part with the number `part`. It holds each face of a solid that has
/// no other vertices than these.
struct PlainFace
{
  std::vector<int> vertices;
  int part = 0;
};

/// An element of a lower dimension than the cells, which makes no part.
struct SpareElement
{
  int dim = 0;
  std::vector<int> vertices;
};

/// Values on the vertices or on the cells of a PlainMesh.
struct MeshData
{
  std::string name;
  int n_components = 1;
  /// n_components per vertex or per listed cell, and NaN where there is none.
  std::vector<double> values;
  /// If not empty, why an expression cannot use the data.
  std::string fault;
};

/// The names of a @p component of one of @p all data, the first of which is always there: u for a
/// scalar, u_x or ux for a vector, u_0 to u_8 for a tensor. Data without a name have none.
std::vector<std::string> spellings(const std::vector<MeshData> &all, const MeshData &data,
                                   int component);

/// A mesh as a file or a program gives it, unchecked: cells and edges in 2D, solids and faces in
/// 3D. What lies in several regions or parts is listed once for each. Unused vertices and inner
/// edges or faces may occur.
struct PlainMesh
{
  /// What messages call the mesh.
  std::string name = "the mesh";
  std::vector<Point> vertices;
  std::vector<PlainCell> cells;
  /// In a second-order mesh, for each listed cell: the vertices at the middle of the side from each
  /// corner to the next, and last at a quadrilateral's centre. Those that it lacks are -1.
  std::vector<std::array<int, 5>> middle_nodes;
  std::vector<PlainEdge> edges;
  std::vector<PlainSolid> solids;
  std::vector<PlainFace> faces;
  /// The faces of the polygons and polyhedra that are listed in pieces, by the pieces' number.
  std::map<std::uint64_t, IndexLists> uncut;
  /// Whether those, and hanging nodes, are meant. In a mesh from Gmsh they are mistakes.
  bool may_stay_uncut = false;
  /// These serve only to tell the user that they are left out.
  std::vector<SpareElement> spares;
  /// Names by number. A part or a region without one goes by its number.
  std::map<int, std::string> part_names, region_names;
  /// Of the groups that are of a lower dimension than the parts.
  std::vector<std::string> other_names;
  /// Interpolated between each cell's nodes.
  std::vector<MeshData> node_data;
  /// Constant in each cell. A cell that is listed several times needs values at one of its copies.
  std::vector<MeshData> cell_data;
  /// What patch files hold for each edge or face, and the normal that points out of its cell.
  std::vector<MeshData> side_data;
  MeshData side_normals{"", 3, {}, {}};
  /// The relative round-off of the coordinates.
  double precision = 1e-15;
  /// These two are as in CoarseMesh.
  std::vector<std::array<std::string, 2>> periodic_curves;
  std::vector<Notice> notes;

  int dim() const { return solids.empty() ? 2 : 3; }
  std::size_t n_listed() const { return solids.empty() ? cells.size() : solids.size(); }
  std::size_t n_sides() const { return solids.empty() ? edges.size() : faces.size(); }
};

/// Checks, orients and orders the mesh. Throws InputError.
CoarseMesh make_coarse_mesh(const PlainMesh &plain, unsigned refinements = 0);

/// For each cell of the PlainMesh that @p mesh was made from, whether cells of that have come from
/// it. Only the first of the copies of a cell counts, and the first piece of a polyhedron.
std::vector<bool> source_cells(const CoarseMesh &mesh);

/// The count of cells that the user knows, if the solver has @p n_cells: those that were cut into
/// tetrahedra count as one, and as eight for each refinement of the whole.
std::uint64_t count_users_cells(const CoarseMesh &mesh, std::uint64_t n_cells);
} // namespace bmz

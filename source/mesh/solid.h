#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <boost/container/static_vector.hpp>

/// One solid cell of a PlainMesh: its faces, its checks, and the cells that it becomes.
namespace bmz
{
/// Vertices in order around a face.
using SolidFace = boost::container::static_vector<int, most_side_vertices>;

/// It runs counterclockwise as seen from outside, unless the solid is numbered as its mirror image.
/// It is empty if the solid has no such @p side, or if repeated vertices leave that no area.
SolidFace face_of(const PlainSolid &solid, int side);

/// Fans out a @p face from its least vertex.
///
/// Vertices are ordered by their position along one direction, not by their numbers. So the cut
/// does not depend on the numbering, and two faces that differ by a shift are cut alike.
boost::container::static_vector<std::array<int, 3>, 2> triangles_of(const PlainMesh &plain,
                                                                    const SolidFace &face);

Point center_of(const PlainMesh &plain, const PlainSolid &solid);

/// Whether it has eight different vertices.
bool is_hexahedron(const PlainSolid &solid);

/// The cells that a solid becomes, on the vertices of the PlainMesh.
struct Pieces
{
  boost::container::static_vector<CoarseCell, 2 * std::size_t{most_sides}> cells;
  /// Whether the solid is numbered as its mirror image. The cells never are.
  bool mirrored = false;
};

/// These throw InputError for a solid that is flat, or in part inside out.
Pieces keep_hexahedron(const PlainMesh &plain, const PlainSolid &solid);
/// Joins the least vertex to the triangles_of() the faces that do not hold it. Those that hold it
/// have their diagonal through it, so the tetrahedra of neighbours fit.
Pieces cut_into_tetrahedra(const PlainMesh &plain, const PlainSolid &solid);

/// "element 7 (the prism around (1, 2, 3))"
std::string describe(const PlainMesh &plain, const PlainSolid &solid);
} // namespace bmz

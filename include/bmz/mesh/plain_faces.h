#pragma once

#include <bmz/mesh/face_mesh.h>
#include <bmz/mesh/plain_mesh.h>

#include <optional>
#include <variant>

/// Between cells that are given by their corners, and cells that are given by their faces.
namespace bmz
{
/// The uncut cells of a mesh that a reader has made, in its order. Faces that touch are joined
/// where they overlap, unless both lie in parts. A face that two patches hold, from its two sides,
/// is a baffle. A patch whose U is zero is a wall. Throws InputError.
FaceMesh make_face_mesh(const PlainMesh &plain);

/// The elements of such a mesh, or its uncut cells if it has polygons, polyhedra, concave cells or
/// hanging nodes. Throws InputError.
std::variant<CoarseMesh, FaceMesh> make_suitable_mesh(const PlainMesh &plain);

/// The cells and the parts of @p mesh, by their indices there, without its variables. Nothing,
/// unless they are triangles, quadrilaterals, tetrahedra or hexahedra that meet in whole faces, and
/// have neither cyclic pairs nor baffles on shared points.
std::optional<PlainMesh> to_plain_mesh(const FaceMesh &mesh);

/// The corners of the polyhedron with these @p faces in the order of a PlainSolid, if it is one.
/// Else none.
std::vector<int> solid_corners(const IndexLists &faces);
} // namespace bmz

#pragma once

#include <bmz/mesh/active.h>
#include <bmz/mesh/face_mesh.h>

#include <string_view>
#include <variant>

namespace bmz
{
/// Reads the Gmsh or VTK file whose path is the text of @p file. Its content tells which it is.
/// Throws InputError, also if the mesh is not of the dimension @p dim. If that is 0, the file
/// decides, and one layer of solids in a VTK file is 2D.
PlainMesh read_mesh_file(const Entry &file, int dim = 0);

/// What a mesh file may become.
enum class CellWish
{
  /// A FaceMesh, if it is a VTK file with polygons, polyhedra, concave cells or hanging nodes.
  automatic,
  /// A CoarseMesh. Polygons and polyhedra are cut, and what cannot be cut is refused.
  elements
};

/// The checked mesh of such a file, with the cells that are @p active, or all if that is empty.
std::variant<CoarseMesh, FaceMesh> read_mesh(const Entry &file, int dim, CellWish wish,
                                             const Active &active = {});

/// Parses the content of the VTK file at @p path, XML or legacy, and reads the pieces that it names
/// and the patches that lie beside it. One layer of solids is read as 2D unless @p dim is 3.
/// Throws InputError.
PlainMesh parse_vtk(std::string_view content, const std::string &path, int dim = 0);
} // namespace bmz

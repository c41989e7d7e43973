#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <string_view>

namespace bmz
{
/// Reads the Gmsh or VTK file whose path is the text of @p file. Its content tells which it is.
/// Throws InputError, also if the mesh is not of the dimension @p dim. If that is 0, the file
/// decides, and one layer of solids in a VTK file is 2D.
PlainMesh read_mesh_file(const Entry &file, int dim = 0);

/// Parses the content of the VTK file at @p path, XML or legacy, and reads the pieces that it names
/// and the patches that lie beside it. One layer of solids is read as 2D unless @p dim is 3.
/// Throws InputError.
PlainMesh parse_vtk(std::string_view content, const std::string &path, int dim = 0);
} // namespace bmz

#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <string_view>

namespace bmz
{
/// Reads the Gmsh or VTK file whose path is the text of @p file. Its content tells which it is.
/// Throws InputError.
PlainMesh read_mesh_file(const Entry &file);

/// Parses the content of the VTK file at @p path, XML or legacy, and reads the pieces that it names
/// and the patches that lie beside it. Throws InputError.
PlainMesh parse_vtk(std::string_view content, const std::string &path);
} // namespace bmz

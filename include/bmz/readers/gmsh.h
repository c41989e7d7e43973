#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <string_view>

namespace bmz
{
/// Parses the content of a Gmsh file in the format 2.2 or 4.1, text or binary. Messages call the
/// file @p name. Throws InputError.
PlainMesh parse_gmsh(std::string_view content, const std::string &name);
} // namespace bmz

#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// Finds the boundary and the parts of @p mesh, whose cells come from @p plain, and checks that the
/// cells fit together. @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain.
void find_boundary(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                   CoarseMesh &mesh);
} // namespace bmz

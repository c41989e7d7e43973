#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <set>

namespace bmz
{
/// Finds the boundary and the parts of @p mesh, whose cells come from @p plain, and checks that the
/// cells fit together. @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain.
void find_boundary(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                   CoarseMesh &mesh);

/// Gives @p mesh its parts and their sets, from the @p numbers of the parts that each of its
/// boundary faces lies in. Throws InputError.
void assign_parts(const PlainMesh &plain, const std::vector<std::set<int>> &numbers,
                  CoarseMesh &mesh);

std::vector<PartName> part_names(const PlainMesh &plain, const std::set<int> &numbers);
} // namespace bmz

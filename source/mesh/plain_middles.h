#pragma once

#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// For each cell of a CoarseMesh, its middle nodes in the order of Bulges: vertices of the
/// PlainMesh, or -1. A first-order mesh has no entries.
using MiddleNodes = std::vector<std::array<int, 5>>;

/// Finds the middle nodes of @p mesh, which was made from @p plain, and fills in its bulges.
/// @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain. Throws InputError.
MiddleNodes find_middle_nodes(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                              CoarseMesh &mesh);

/// The middle_coefficients() of a @p component of node data in each cell of @p mesh, whose vertices
/// have the @p values.
std::vector<AtMiddles> middle_coefficients(const CoarseMesh &mesh, const MiddleNodes &middles,
                                           const std::vector<double> &values, const MeshData &data,
                                           int component);
} // namespace bmz

#pragma once

#include <bmz/mesh/plain_mesh.h>

/// Physical curves inside a 2D mesh, and surfaces inside a 3D one. A Dirichlet value on one leaves
/// its two banks nothing to tell each other. So the mesh is cut open along it, and each bank is a
/// boundary like any other.
namespace bmz
{
/// Fills in the inner edges of a 2D @p mesh, which was made from @p plain. @p vertex_numbers has
/// the mesh's index, or -1, for each vertex of @p plain.
void find_inner_edges(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                      CoarseMesh &mesh);

/// Cuts the mesh along the inner edges whose curves have a Dirichlet condition, and makes those
/// curves parts. Other inner edges that the settings do not use get a note. Throws InputError.
void cut_inner_lines(CoarseMesh &mesh, const Settings &settings);

/// The @p cuts part the cells around a vertex into fans. Each fan but the first gets a copy of it.
void split_vertices(CoarseMesh &mesh, const std::vector<InnerEdge> &cuts);
} // namespace bmz

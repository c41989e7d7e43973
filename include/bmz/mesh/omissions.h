#pragma once

#include <bmz/mesh/plain_mesh.h>

#include <set>

namespace bmz
{
/// Adds the line "@p lead: 'a', 'b'." to the @p notes, if there are any @p names.
void note_names(const std::string &lead, const std::set<std::string> &names,
                std::vector<Notice> &notes);

/// Tells in the notes of @p mesh which elements and data of @p plain it has no use for.
/// @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain.
void note_omissions(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                    CoarseMesh &mesh);
} // namespace bmz

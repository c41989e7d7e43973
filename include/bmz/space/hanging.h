#pragma once

#include <bmz/space/grid.h>

#include <optional>

namespace bmz
{
// All that hangs follows from LocalMesh::hanging_vertices, in the wall layers too.

/// Puts each hanging vertex in the middle of its masters, which curves or wall layers may have
/// moved, and lists the hanging sides. Collective.
void settle_hanging_nodes(GridView &view);

/// Constrains the unknowns on the hanging vertices, edges and faces. A vertex takes the mean of its
/// masters. A bubble takes that of the coarse edge or face which it lies in, or with two
/// @p bubbles_per_edge its part of their linear trace. So the vertex functions are continuous, and
/// neighbours agree on their side's mean. Collective.
void constrain_hanging_nodes(int bubbles_per_edge, GridView &view);

/// The unknowns that a @p cell couples once its hanging ones have given way to their masters.
/// Nothing if none of them hangs.
std::optional<std::vector<int>> coupled_unknowns(const Unknowns &unknowns, int cell);
} // namespace bmz

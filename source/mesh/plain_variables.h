#pragma once

#include "plain_middles.h"

namespace bmz
{
/// Gives @p mesh, which was made from @p plain, these variables:
/// - `region`, the number of a cell's smallest region or 0, and for each region an indicator called
///   "region:NUMBER" and "region:NAME";
/// - the node data, interpolated in the mesh's cells;
/// - the cell data, as "cell:NAME". Expressions know them as cell_NAME, and as NAME where that
/// means
///   nothing else.
///
/// @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain, and @p cell_numbers
/// for each listed cell the first that it has become.
void add_variables(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                   const MiddleNodes &middles, const std::vector<int> &cell_numbers,
                   CoarseMesh &mesh);
} // namespace bmz

#pragma once

#include "plain_middles.h"

namespace bmz
{
/// For each region's number, whether each cell of a CoarseMesh lies in it.
using RegionCells = std::map<int, std::vector<bool>>;

/// Adds `region`, the number of a cell's smallest region or 0, and for each region an indicator
/// called "region:NUMBER" and "region:NAME".
void add_region_variables(const RegionCells &regions, const std::map<int, std::string> &names,
                          CoarseMesh &mesh);

/// Adds the node data of @p plain, interpolated in the cells of @p mesh, which was made from it.
/// @p vertex_numbers has the mesh's index, or -1, for each vertex of @p plain.
void add_node_variables(const PlainMesh &plain, const std::vector<int> &vertex_numbers,
                        const MiddleNodes &middles, CoarseMesh &mesh);

/// Adds the cell data of @p plain, as "cell:NAME". Expressions know them as cell_NAME, and as NAME
/// where that means nothing else. @p cell_numbers has the mesh's index for each cell of @p plain.
void add_cell_variables(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                        CoarseMesh &mesh);
} // namespace bmz

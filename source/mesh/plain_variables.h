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

/// The first and the last kind of those alone, for cells whose first listings are the @p sources.
/// They add their values to the @p checksum.
std::vector<Variable> region_variables(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                                       const std::vector<int> &sources, std::uint64_t &checksum);
std::vector<Variable> cell_variables(const PlainMesh &plain, const std::vector<int> &cell_numbers,
                                     const std::vector<int> &sources, std::uint64_t &checksum);

/// The @p size values of a component, each at the place that @p numbers has for it, if any.
std::vector<double> renumbered(const MeshData &data, int component, const std::vector<int> &numbers,
                               std::size_t size);
} // namespace bmz

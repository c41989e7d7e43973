#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/mesh/region_map.h>

namespace bmz
{
/// For each of the @p faces of an inner surface, the bank from which a positive flux comes. Between
/// two regions, that is the earlier one. Otherwise a closed piece of the surface faces outward, and
/// an open one along the axis that it is most nearly normal to.
std::vector<int> first_banks(const CoarseMesh &mesh, const RegionMap &regions,
                             const std::vector<const InnerEdge *> &faces);
} // namespace bmz

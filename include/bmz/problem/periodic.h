#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/problem/boundary.h>

namespace bmz
{
/// Matches the faces of each pair of periodic parts. Throws InputError, which names a vertex, if
/// no shift takes the one part onto the other.
std::vector<Seam> find_seams(const CoarseMesh &mesh, const Boundary &boundary,
                             const std::vector<Circle> &circles);
} // namespace bmz

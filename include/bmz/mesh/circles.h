#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
constexpr int no_circle = -1;

/// For each of the mesh's part sets, the index of the circle that its faces follow, or no_circle.
/// Throws InputError if a circle's part does not exist or does not lie on it.
std::vector<int> match_circles(const CoarseMesh &mesh, const std::vector<Circle> &circles);

/// Throws InputError if following @p circles has turned a cell of @p mesh inside out.
void check_not_inverted(const LocalMesh &mesh, const std::vector<Circle> &circles);
} // namespace bmz

#pragma once

#include <bmz/space/grid.h>

namespace bmz
{
/// The view of an evenly refined 2D or 3D mesh, for which no rank builds more than its own cells
/// and their ghosts. The arguments are those of a Grid. Collective.
GridView share_view(const CoarseMesh &coarse, const std::vector<Circle> &circles,
                    unsigned refinements, int bubbles_per_edge, const std::vector<int> &work,
                    MPI_Comm comm);
} // namespace bmz

#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/mesh/local_mesh.h>
#include <bmz/space/unknowns.h>

namespace bmz
{
/// Renumbers each rank's @p unknowns from upstream to downstream for the @p velocities at the
/// cells' centers. In that order the matrix is nearly triangular, and an incomplete factorisation
/// nearly exact. Collective.
Sweep order_downstream(const LocalMesh &mesh, const std::vector<Point> &velocities,
                       Unknowns &unknowns);
} // namespace bmz

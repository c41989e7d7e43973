#pragma once

#include <bmz/linear/sparse_matrix.h>
#include <bmz/mesh/local_mesh.h>
#include <bmz/problem/problem.h>
#include <bmz/space/unknowns.h>

namespace bmz
{
/// Renumbers each rank's @p unknowns from upstream to downstream for the velocity at @p time. In
/// that order the matrix is nearly triangular, and an incomplete factorisation nearly exact.
/// Collective.
Sweep order_downstream(const LocalMesh &mesh, const Problem &problem, double time,
                       Unknowns &unknowns);
} // namespace bmz

#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Throws InputError on every rank if the finest level of a run on @p mesh cannot fit in 32-bit
/// indices or in memory. Collective.
void check_size(const CoarseMesh &mesh, const Settings &settings, MPI_Comm comm);

/// The same for the box or the L of @p settings, before it is built.
void check_box_size(const Settings &settings, MPI_Comm comm);
} // namespace bmz

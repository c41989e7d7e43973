#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Throws InputError on every rank if the finest level of a run on @p mesh cannot fit in 32-bit
/// indices or in memory. Collective.
void check_size(const CoarseMesh &mesh, const Settings &settings, MPI_Comm comm);

/// The same for the box or the L of @p settings, before it is built.
void check_box_size(const Settings &settings, MPI_Comm comm);

/// The cells of the finest level of a run on @p mesh.
double finest_cells(const CoarseMesh &mesh, const Settings &settings);

/// Throws InputError on every rank if Output/Subdivisions cuts so many @p cells into more pieces
/// than the stated limit or the memory allows. Collective.
void check_subdivisions(double cells, const Settings &settings, MPI_Comm comm);
} // namespace bmz

#pragma once

#include <bmz/mesh/stored_flow.h>
#include <bmz/problem/species.h>

#include <mpi.h>

namespace bmz
{
/// Gives the @p settings their step, if that is to follow the stored flow of the @p files. The
/// quickest species decides. Collective. Throws InputError.
void set_default_step(const Case &files, const Physics &physics, Settings &settings, MPI_Comm comm);
} // namespace bmz

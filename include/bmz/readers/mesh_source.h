#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// Gives a mesh in place of the settings' box or file.
using MeshSource = std::function<PlainMesh()>;

/// Builds the box or the L, or reads the file or the @p source. Collective. Throws InputError, also
/// for a mesh that is too large: see check_size().
CoarseMesh make_coarse_mesh(const Settings &settings, MPI_Comm comm, MeshSource source = {});
} // namespace bmz

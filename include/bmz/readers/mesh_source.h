#pragma once

#include <bmz/input/parameters.h>
#include <bmz/mesh/plain_mesh.h>
#include <bmz/mesh/stored_flow.h>

#include <variant>

namespace bmz
{
/// What Mesh/File holds: nothing for a box, cells by their corners, or a finite-volume case.
using MeshInput = std::variant<std::monostate, PlainMesh, Case>;

/// Reads Mesh/File, and tells the @p parameters what their `auto` depends on. Of a case, all ranks
/// but the first get only the outline. Collective. Throws InputError.
MeshInput read_mesh_input(Parameters &parameters, MPI_Comm comm);

MeshFacts facts_of(const MeshInput &input);

/// Gives a mesh in place of the settings' box or file.
using MeshSource = std::function<PlainMesh()>;

/// Builds the box or the L, or reads the file or the @p source. Collective. Throws InputError, also
/// for a mesh that is too large: see check_size().
CoarseMesh make_coarse_mesh(const Settings &settings, MPI_Comm comm, MeshSource source = {});

/// What that does to a @p mesh that was made of a PlainMesh. Collective. Throws InputError.
CoarseMesh complete_mesh(CoarseMesh mesh, const Settings &settings, MPI_Comm comm);

/// The cells of the box or the L, before Mesh/Refinements.
PlainMesh make_plain_box(const Settings &settings);
} // namespace bmz

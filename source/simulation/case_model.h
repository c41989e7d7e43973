#pragma once

#include <bmz/simulation/model.h>

namespace bmz
{
/// The same as the others, for a @p mesh from complete_mesh().
Model make_model(Settings settings, MPI_Comm comm, CoarseMesh mesh);

/// For a method other than dg: takes the cells of some @p files as elements, with their stored
/// flow.
Model make_element_model(Settings settings, MPI_Comm comm, Case files);

/// The @p source, or else the box, without the cells that Mesh/Active leaves out. The @p settings
/// must outlive the result.
MeshSource with_active_cells(const Settings &settings, MeshSource source);

/// What messages call the first of the @p settings that only elements offer.
std::optional<std::string> wish_beyond_uncut_cells(const Settings &settings);

/// Makes the @p settings and the @p files agree on the coordinates, and prepares an aquifer.
/// Throws InputError for settings that uncut cells do not offer.
void prepare_case(Settings &settings, Case &files);

/// Changes with the geometry, the parts and the flow.
std::uint64_t checksum(const Case &files);
} // namespace bmz

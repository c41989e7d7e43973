#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Cuts the mesh open along the interfaces, so that each bank is a boundary face that can have its
/// own wall layers. The banks of all but closed walls become Contacts. The @p species have the
/// resistances and the partition coefficients, and the first has all else. Throws InputError.
///
/// If the settings speak of regions, all borders between those are cut. A cut that ends inside the
/// mesh could have no layers.
void cut_interfaces(CoarseMesh &mesh, const std::vector<const Settings *> &species);

/// For each of the mesh's boundary faces, its place among the contacts, or -1.
std::vector<int> contact_numbers(const CoarseMesh &mesh);
} // namespace bmz

#pragma once

#include <bmz/input/settings.h>
#include <bmz/mesh/face_mesh.h>

namespace bmz
{
/// Adds Mesh/Regions, if there are any, to the @p variables of a mesh whose cells have these
/// @p centers. Throws InputError.
void add_regions(const Settings &settings, const std::function<std::vector<Point>()> &centers,
                 std::vector<Variable> &variables, std::uint64_t &checksum);

/// Gives the uncut cells of a @p mesh their regions and interfaces. Throws InputError.
void divide_case(const Settings &settings, FaceMesh &mesh);
} // namespace bmz

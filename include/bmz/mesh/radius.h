#pragma once

#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// Gives the @p mesh its coordinates, and puts the vertices that miss the axis by round-off on it.
/// Throws InputError for a negative radius.
void set_coordinates(CoarseMesh &mesh, const MeshSettings &settings);
/// The part of that which moves and checks the @p vertices.
void snap_to_axis(std::vector<Point> &vertices, int dim, const MeshSettings &settings);

/// Throws InputError if periodic sides, which the @p place names, differ in their radius.
void refuse_radial_seams(const CoarseMesh &mesh, const std::string &place);
} // namespace bmz

#pragma once

#include <bmz/mesh/smooth_sides.h>
#include <bmz/space/locate.h>

namespace bmz
{
/// Like locate(), but a point in the gap between a face and the curve that it is a chord of counts
/// as the nearest point of that face. Collective.
std::vector<Location> locate_up_to_curves(const LocalMesh &mesh, const SmoothSides &sides,
                                          const std::vector<Point> &points, MPI_Comm comm);
} // namespace bmz

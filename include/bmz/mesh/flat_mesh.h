#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// Turns a mesh of triangles and quadrilaterals that lies in any plane into one in a plane
/// z = const, with its vectors and tensors, and notes how. Lengths and angles stay.
///
/// Of the file's axes, the one nearest to the plane's normal is dropped. The new x is the shadow of
/// the first one left, and the new y grows with the second. So the xz plane gives (x, z), and the
/// yz plane (y, z). The cells' vertices must exist. Throws InputError if the mesh is not flat.
void lay_flat(PlainMesh &plain);

/// The new x, y and z that lay_flat() gives a plane with the unit @p normal, in the old axes.
std::array<Point, 3> frame_around(Point normal);
/// "x", "y" or "z", or else the direction of the unit vector @p axis.
std::string describe_axis(const Point &axis);
} // namespace bmz

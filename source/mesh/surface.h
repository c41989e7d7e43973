#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// A triangle in a face that belongs to one solid only.
struct SurfaceTriangle
{
  /// Vertices of the PlainMesh, counterclockwise as seen from outside.
  std::array<int, 3> corners{};
  const PlainSolid *solid = nullptr;
  /// Whether the face lies in a part, so that it is meant to be a boundary.
  bool tagged = false;
  /// Whether to look outside it. In the fan of a concave face, some triangles lie over others.
  bool is_checked = true;
};

/// Throws InputError if there is a solid just outside one of the @p triangles: solids overlap
/// there, or touch without being joined. Two tagged faces may touch, as at a thin wall.
void check_surface(const PlainMesh &plain, const std::vector<SurfaceTriangle> &triangles);
} // namespace bmz

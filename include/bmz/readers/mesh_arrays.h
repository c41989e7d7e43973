#pragma once

#include <bmz/mesh/plain_mesh.h>

namespace bmz
{
/// A mesh that a program holds as VTK would, unchecked.
struct MeshArrays
{
  std::vector<Point> points;
  /// For each cell, VTK's number of its type, and its points in VTK's order. A polyhedron has the
  /// number of its faces, and then for each face the number of its points and those.
  std::vector<int> types;
  IndexLists cells;
  /// For each cell, the number of its region, or of its part if it has a lower dimension. It is
  /// negative for none.
  std::vector<int> groups;
  std::map<int, std::string> part_names, region_names;
};

/// Takes the @p arrays as it would a VTK file, but leaves one layer of solids 3D. Throws
/// InputError.
PlainMesh make_plain_mesh(const MeshArrays &arrays);
} // namespace bmz

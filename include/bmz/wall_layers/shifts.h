#pragma once

#include <bmz/space/grid.h>
#include <bmz/space/space.h>

#include <map>
#include <optional>

namespace bmz
{
/// How a vertex of a wall moves into the mesh.
struct Shift
{
  /// The step that takes it one unit of length away from the wall.
  Point direction{};
  double distance = 0;

  Point vector() const { return scaled(direction, distance); }
};

/// The shifts of some walls, by the index in LocalMesh::vertices.
using Shifts = std::map<int, Shift>;

/// The shifts that make room for the layers, for the sides of each color that get any. A
/// vertex moves to the first node's distance, or less far where its cells are small or would
/// suffer. One at a corner has a shift for each side, and slides along the others.
///
/// Returns nothing if no shifts leave every cell sound. Collective.
std::optional<std::vector<Shifts>> find_shifts(const GridView &view,
                                               const std::vector<SpaceFace> &faces,
                                               const CoarseMesh &coarse, const SmoothSides &sides,
                                               const LayerPlan &plan);
} // namespace bmz

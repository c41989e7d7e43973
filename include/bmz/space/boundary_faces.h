#pragma once

#include <bmz/cell/adaptive_rule.h>
#include <bmz/mesh/coarse_mesh.h>

namespace bmz
{
/// A boundary face of a space.
struct SpaceFace : LocalFace
{
  /// The same on any ranks. The pieces into which wall layers cut a face of the grid keep its id.
  std::uint64_t id = 0;
  /// Outward, and of length 1.
  Point normal{};
};

/// A boundary face as it is before the wall layers, which is where it gets its condition.
struct GridFace : SpaceFace
{
  Point center{};
  Region region;
  bool is_periodic = false, is_in_contact = false;
};

/// Those of the own and ghost cells of a grid's @p mesh, ordered by cell.
std::vector<GridFace> find_grid_faces(const LocalMesh &mesh, const CoarseMesh &coarse);

/// The @p faces that are not periodic.
std::vector<SpaceFace> without_periodic(const std::vector<GridFace> &faces);
} // namespace bmz

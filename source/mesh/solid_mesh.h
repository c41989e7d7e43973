#pragma once

#include "solid.h"

namespace bmz
{
/// How the cells of a CoarseMesh came from the solids of a PlainMesh.
struct SolidCells
{
  /// For each distinct solid in the mesh's order, its first cell. A last entry ends them.
  std::vector<int> starts;
  /// For each, whether it is numbered as its mirror image.
  std::vector<bool> mirrored;
  /// The mesh's index, or -1, for each vertex of the PlainMesh.
  std::vector<int> vertex_numbers;
};

/// make_coarse_mesh() for solids.
CoarseMesh make_solid_mesh(const PlainMesh &plain);

/// Finds the boundary, the parts and the inner faces in parts of @p mesh, and checks that the
/// solids fit together.
void find_solid_boundary(const PlainMesh &plain, const SolidCells &solids, CoarseMesh &mesh);
} // namespace bmz

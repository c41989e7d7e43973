#pragma once

#include <bmz/mesh/local_mesh.h>

namespace bmz
{
/// In 2D: whether the flow through a @p side of a @p cell is spread evenly along it by the cell
/// behind, which follows a curved wall, but not by the cell itself.
inline bool is_evened_from_behind(const LocalMesh &mesh, const int cell, const int side)
{
  const auto evens = [&mesh](const int one, const int its_side)
  { return mesh.cells[one].curved_side >= 0 && mesh.cells[one].curved_side / 2 == its_side / 2; };
  const int other = mesh.neighbors_of(cell)[side];
  return other != LocalMesh::no_neighbor && evens(other, mesh.facing(cell, side).side) &&
         !evens(cell, side);
}

/// Whether velocity_along_wall() changes the velocity in a @p cell.
inline bool is_bent(const LocalMesh &mesh, const int cell)
{
  bool bent = mesh.cells[cell].curved_side >= 0;
  for (int side = 0; mesh.dim == 2 && mesh.n_layer_cells > 0 && side < 4; ++side)
    bent = bent || is_evened_from_behind(mesh, cell, side);
  return bent;
}
} // namespace bmz

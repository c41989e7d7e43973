#pragma once

#include "footprint.h"

namespace bmz::vtk
{
/// The vertices that have been added on faces with over four corners, by those in rising order.
using FaceCenters = std::map<std::vector<int>, int>;

/// Gives @p mesh the solid cells of the @p footprint, and the flat cells that lie in @p groups as
/// faces. A polyhedron of no common kind is cut into pieces around its centre.
FaceCenters add_solids(const Dataset &data, const Footprint &footprint, const MeshData *groups,
                       PlainMesh &mesh);

/// Tells the log of the @p cells that are left out, as where a layer pinches out.
void note_collapsed(const std::vector<int> &cells, PlainMesh &mesh);

/// The face with these @p corners, and with its centre if that is a vertex.
PlainFace make_face(std::vector<int> corners, int part, const FaceCenters &centers);

/// Appends the mean of the @p corners to the vertices and to the node data, and returns its index.
int add_center(Lists::List corners, PlainMesh &mesh);

/// The region or the part of a cell. It is negative if there is none.
inline int group_of(const MeshData *const groups, const std::size_t cell)
{
  return groups == nullptr || groups->values[cell] < 0 ? PlainCell::no_region
                                                       : static_cast<int>(groups->values[cell]);
}
} // namespace bmz::vtk

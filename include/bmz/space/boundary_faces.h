#pragma once

#include <bmz/mesh/coarse_mesh.h>
#include <bmz/problem/boundary.h>

namespace bmz
{
/// A boundary face with what holds on it.
struct LabeledFace : LocalFace
{
  FaceLabel label;
  /// The same on any ranks. The pieces into which wall layers cut a face of the grid keep its id.
  std::uint64_t id = 0;
};

/// The boundary faces of own and ghost cells that are not periodic, ordered by cell. Throws
/// InputError for a face without a condition and for a part without a face. Collective.
std::vector<LabeledFace> label_faces(const LocalMesh &mesh, const CoarseMesh &coarse,
                                     const Boundary &boundary, MPI_Comm comm);
} // namespace bmz

#pragma once

#include <bmz/equation/coefficients.h>
#include <bmz/mesh/coarse_mesh.h>
#include <bmz/problem/face_pieces.h>

namespace bmz
{
/// A boundary face with what holds on it.
struct LabeledFace : LocalFace
{
  FaceLabel label;
  /// The same on any ranks. The pieces into which wall layers cut a face of the grid keep its id.
  std::uint64_t id = 0;
  /// Outward, and of length 1.
  Point normal{};
  /// If a part from `Parts` ends inside the face, and the data are projected.
  std::vector<FacePiece> pieces{};
  /// What face_data() and face_outflow() have found, for data that do not change in time.
  mutable std::optional<AtSidePoints<>> kept_value{}, kept_alpha{}, kept_outflow{};
};

/// The boundary faces of own and ghost cells that are not periodic, ordered by cell. Throws
/// InputError for a face without a condition and for a part without a face. Collective.
std::vector<LabeledFace> label_faces(const LocalMesh &mesh, const CoarseMesh &coarse,
                                     const Boundary &boundary, Data data, MPI_Comm comm);

/// Renews the pieces of the @p faces that have some, for a mesh that wall layers have changed.
void cut_faces_again(const LocalMesh &mesh, const CoarseMesh &coarse, const Boundary &boundary,
                     std::vector<LabeledFace> &faces);
} // namespace bmz

#pragma once

#include <bmz/problem/face_pieces.h>
#include <bmz/problem/problem.h>
#include <bmz/space/space.h>

namespace bmz
{
/// A boundary face with what holds on it for one species.
struct LabeledFace : SpaceFace
{
  FaceLabel label;
  /// If a part from `Parts` ends inside the face, and the data are projected.
  std::vector<FacePiece> pieces{};
  /// What face_data() and face_outflow() have found, for data that do not change in time.
  mutable std::optional<AtSidePoints<>> kept_value{}, kept_alpha{}, kept_outflow{};
};

/// Labels those of a grid's @p faces that are neither periodic nor in a contact. Throws InputError
/// for a face without a condition and for a part without a face. Collective.
std::vector<LabeledFace> label_faces(const std::vector<GridFace> &faces, const CoarseMesh &coarse,
                                     const Problem &problem, Data data, MPI_Comm comm);

/// The same for the boundary of a @p space, whose faces take the labels of the grid's.
std::vector<LabeledFace> label_faces(const Space &space, const Problem &problem, Data data);
} // namespace bmz

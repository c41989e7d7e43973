#pragma once

#include <bmz/space/discretization.h>

namespace bmz
{
/// Condition::value or Condition::alpha.
using ConditionData = Field Condition::*;

/// The @p data of the conditions on a @p face, at the points of the CellRule: their projection, or
/// with `Data = interpolated` their samples.
///
/// A face's unknowns are all fixed or all free. So a Dirichlet face's own value covers a piece with
/// a flux, and on a face with a flux, a Dirichlet piece has none.
AtSidePoints<> face_data(const Discretization &discretization, const LabeledFace &face,
                         ConditionData data, double time);

/// The projection of what is the @p field on one @p piece of the face, and zero on the others.
AtSidePoints<> piece_data(const LocalMesh &mesh, const LabeledFace &face, const FacePiece &piece,
                          const Field &field, double time);
} // namespace bmz

#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// a·n at the points of the CellRule on a @p face, as the form has it.
AtSidePoints<> face_outflow(const DiscreteProblem &discrete, const LabeledFace &face, double time);

/// The same, but zero where the flow runs along the face up to round-off.
AtSidePoints<> clear_outflow(const DiscreteProblem &discrete, const LabeledFace &face, double time);

/// The @p data of the conditions on a @p face, at the points of the CellRule: their projection, or
/// with `Data = interpolated` their samples. Each has its Condition::weight().
///
/// A face's unknowns are all fixed or all free. So a Dirichlet face's own value covers a piece with
/// a flux, and on a face with a flux, a Dirichlet piece has none.
AtSidePoints<> face_data(const DiscreteProblem &discrete, const LabeledFace &face,
                         ConditionData data, double time);

/// The projection of what is the @p field on one @p piece of the face, and zero on the others.
AtSidePoints<> piece_data(const LocalMesh &mesh, const LabeledFace &face, const FacePiece &piece,
                          const Field &field, double time);

/// The same for the @p data of the condition that a @p label names, with their weight.
AtSidePoints<> piece_data(const DiscreteProblem &discrete, const LabeledFace &face,
                          const FacePiece &piece, const FaceLabel &label, ConditionData data,
                          double time);
} // namespace bmz

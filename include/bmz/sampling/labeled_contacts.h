#pragma once

#include <bmz/sampling/labeled_faces.h>

namespace bmz
{
/// The label of one bank of a contact.
FaceLabel bank_label(const CoarseMesh &coarse, const Boundary &boundary, const LocalFace &bank);

/// The resistance among the @p resistances at a @p bank of a contact, or null.
const Field *resistance_at(const CoarseMesh &coarse, const Resistances &resistances,
                           const LocalFace &bank);

/// Those of some @p banks of contacts that belong to own cells and may have a boundary layer at one
/// of the @p times, as the medium behind them differs from the one in front. The @p problem is
/// for_potential().
std::vector<LabeledFace> banks_with_contrast(const LocalMesh &mesh, const CoarseMesh &coarse,
                                             const std::vector<SpaceFace> &banks,
                                             const Problem &problem,
                                             const std::vector<double> &times);
} // namespace bmz

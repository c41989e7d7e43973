#pragma once

#include <bmz/equation/side_integrals.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Divides the outward @p flux of @p w through an own @p face among the face's pieces. Each gets
/// what its condition and the flow through it account for, and a fraction of the rest.
std::vector<double> piece_fluxes(const DiscreteProblem &discrete, const LabeledFace &face,
                                 const SideIntegrals &side, const Vector &w, double time,
                                 double flux);

/// The part under which a @p piece's flux counts. A Dirichlet part is not imposed on a face with a
/// flux condition, and a tolerance as in `y > 0.999` gives it such pieces around each corner.
inline const FaceLabel &counted_label(const Boundary &boundary, const LabeledFace &face,
                                      const FacePiece &piece)
{
  return boundary.is_dirichlet(piece.label) && !boundary.is_dirichlet(face.label) ? face.label
                                                                                  : piece.label;
}
} // namespace bmz

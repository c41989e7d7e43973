#pragma once

#include <bmz/dg/domain.h>

namespace bmz
{
/// What decides the conditions on a boundary face of a case.
struct CaseFace
{
  Point center{}, normal{};
  int owner = 0;
  /// An index into FaceMesh::part_sets.
  int set = 0;
};

/// The boundary face @p site of a whole @p mesh.
CaseFace case_face(const FaceMesh &mesh, int site);

/// Needs only the outline of the @p mesh. Throws InputError for a face without a condition.
DgLabel label_of(const FaceMesh &mesh, const Boundary &boundary, const CaseFace &face);
} // namespace bmz

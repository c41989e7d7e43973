#pragma once

#include <bmz/mesh/face_geometry.h>

namespace bmz
{
/// The measures of a whole FaceMesh.
struct CaseGeometry
{
  /// Throws InputError for a cell that is inside out.
  explicit CaseGeometry(const FaceMesh &mesh);

  const FaceMesh &mesh;
  IndexLists sides;
  std::vector<CellMoments> cells;
  /// As their owners see them.
  std::vector<FacePoint> faces;
};

/// Throws the InputError for a @p cell whose moments are not valid.
[[noreturn]] void refuse_cell(const FaceMesh &mesh, int cell);
} // namespace bmz

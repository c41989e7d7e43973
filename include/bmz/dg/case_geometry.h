#pragma once

#include <bmz/mesh/face_geometry.h>

namespace bmz
{
/// The measures of a whole FaceMesh, which every rank has.
struct CaseGeometry
{
  /// Throws InputError for a cell that is inside out.
  explicit CaseGeometry(const FaceMesh &mesh);

  const FaceMesh &mesh;
  IndexLists sides;
  std::vector<CellMoments> cells;
  /// As their owners see them.
  std::vector<FacePoint> faces;
  double longest_edge = 0;

  /// Frees the lists, which are a tenth of a steady run's memory, and makes them again if need be.
  void release();
  void restore();

  /// Whether the neighbor sees an inner @p face where the owner does.
  bool is_shared(int face) const;
};
} // namespace bmz

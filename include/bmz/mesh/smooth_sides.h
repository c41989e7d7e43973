#pragma once

#include <bmz/mesh/coarse_mesh.h>

#include <set>

namespace bmz
{
/// The boundary, cut at its convex corners. A side runs on through bends, through re-entrant
/// corners and across seams.
struct SmoothSides
{
  static constexpr int none = -1;

  int size = 0;
  /// For each boundary face of the coarse mesh, its side. A periodic face has none, nor have the
  /// faces of a side that touches itself or ends in a slit, where no wall layers fit.
  std::vector<int> of_faces;
  /// For each boundary face, whether it is a chord of a curve.
  std::vector<bool> curved;
  /// The curve may lie `fixed + bend * h²` outside of a chord of length h.
  struct Gap
  {
    double fixed = 0, bend = 0;
  };
  /// For each boundary face.
  std::vector<Gap> gaps;
  /// The pairs of sides that meet at a corner.
  std::set<std::pair<int, int>> corners;
};

SmoothSides find_smooth_sides(const CoarseMesh &mesh, const std::vector<Circle> &circles);
} // namespace bmz

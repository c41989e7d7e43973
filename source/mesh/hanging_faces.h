#pragma once

#include "whole_cells.h"

namespace bmz
{
/// A face of a FaceMesh, and the OwnFaces that it is a part of.
struct JoinedFace
{
  static constexpr int none = -1;

  /// They run as those of the front do.
  std::vector<int> corners;
  int front = 0, back = none;
};

/// For the ends of an edge, in rising order: the points that hang on it.
using HangingPoints = std::map<std::pair<int, int>, std::vector<int>>;

/// Splits the @p lone faces into what they share with each other, and the rest. Two that are both
/// @p tagged stay apart, as in a slit, and so does a concave one. Appends to the @p points where
/// edges cross. Their coordinates have the relative round-off @p precision. The inner pieces come
/// first.
std::vector<JoinedFace> join_hanging_faces(const OwnFaces &faces, const std::vector<int> &lone,
                                           const std::vector<bool> &tagged, double precision,
                                           std::vector<Point> &points, HangingPoints &hanging);

/// The @p corners of a face with the points that hang on its edges. With those, a cell closes
/// exactly, although round-off has moved them off the edges.
std::vector<int> with_hanging_points(IndexLists::List corners, const HangingPoints &hanging,
                                     const std::vector<Point> &points);
} // namespace bmz

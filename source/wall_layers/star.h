#pragma once

#include <bmz/wall_layers/shifts.h>

#include <cmath>
#include <utility>
#include <vector>

namespace bmz
{
/// What an edge or a face is, by rising claim to the vertex that slides along it.
enum class Track
{
  inner,
  interface,
  seam,
  boundary,
  /// Part of the wall itself, which leads nowhere.
  wall
};

/// What lies around a vertex of a wall.
struct Star
{
  /// The shape of a cell on the wall.
  const ReferenceCell *cell = nullptr;
  /// Whether any of them is a simplex.
  bool on_simplex = false;
  /// The unit normals of the wall's faces.
  std::vector<Point> inward;
  /// The distance that the plan asks for, and the least height of a cell over the wall.
  double wanted = 0, height = HUGE_VAL;
  std::vector<std::pair<Track, Point>> edges;
  /// In 3D, the unit normals of the other faces that are to keep their place.
  std::vector<std::pair<Track, Point>> planes;

  Shift shift() const;
};
} // namespace bmz

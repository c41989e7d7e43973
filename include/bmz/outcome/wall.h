#pragma once

#include <bmz/base/point.h>

namespace bmz
{
/// A boundary face of the user's mesh, with the means of u and of the outward diffusive flux on it.
struct WallFace
{
  Point center{};
  /// The length or the area.
  double size = 0;
  /// In 2D, along the wall from its start to the centre.
  double distance = 0;
  double value = 0, flux = 0;
  /// In 3D, its corners in their order, or as many of them as fit.
  std::array<Point, 8> corners{};
  int n_corners = 0;
};
} // namespace bmz

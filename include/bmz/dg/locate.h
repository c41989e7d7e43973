#pragma once

#include <bmz/dg/space.h>

namespace bmz
{
/// An own cell that holds a point. The `depth` is how far inside the planes of its faces the point
/// lies, which is below zero beyond a warped face or in a concave cell.
struct DgHost
{
  int cell;
  double depth;
};

/// For each point, the own cells whose hull holds it. Does not communicate.
std::vector<std::vector<DgHost>> find_hosts(const DgSpace &space, const std::vector<Point> &points);

/// For each point, the own cells that hold it best, with shares that add up to 1 over all ranks. A
/// point on a face has both its cells. It has none on any rank if it is not `found`.
struct DgPlaces
{
  /// Collective.
  DgPlaces(const DgSpace &space, const std::vector<Point> &points);

  std::vector<std::vector<std::pair<int, double>>> hosts;
  std::vector<bool> found;
};
} // namespace bmz

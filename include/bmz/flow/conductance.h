#pragma once

#include <bmz/base/tensor.h>
#include <bmz/cell/cell_map.h>

namespace bmz
{
template <typename Value = double>
using AtSides = std::array<Value, most_sides>;

/// What the flow through a cell depends on. All integrals have the weight of the Coordinates.
struct CellGeometry
{
  explicit CellGeometry(const CellMap &map);

  int n_sides;
  /// Where the cell's head is. The weight does not enter this one.
  Point centroid{};
  /// The integral of the outward normal over each side, and the way to the side's centroid.
  AtSides<Point> normals{}, offsets{};
  /// Σ normal ⊗ offset is this times the identity.
  double volume = 0;

  /// The two-point conductance from the centroid to a @p side: area × K / distance.
  double conductance(int side, const Tensor &conductivity) const;

  /// The matrix W for which the outflows are W (h − heads of the sides), where h is the cell's. It
  /// is the mimetic one of the energy
  ///
  ///     volume G·K G + Σ conductance (head of the side − h − G·offset)²,
  ///
  /// with G from Gauss's theorem. So a linear head is exact. On a box with a diagonal K it is
  /// diagonal, and holds the two-point conductances.
  AtSides<AtSides<>> conductances(const Tensor &conductivity) const;
};
} // namespace bmz

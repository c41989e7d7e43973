#pragma once

#include <bmz/base/point.h>

#include <cstdint>
#include <functional>

namespace bmz
{
/// The mean of u in one of the solver's cells, or in a piece of one. A dry cell has no weight.
struct CellMean
{
  /// As in Samples::origins.
  std::uint32_t origin = 0;
  Point center{};
  double weight = 0, value = 0;
};

/// u becomes factor·u + shift.
struct CellChange
{
  double factor = 1, shift = 0;
};

/// Gives the change of the cell with this origin and this center.
using CellChanges = std::function<CellChange(std::uint32_t, const Point &)>;
} // namespace bmz

#pragma once

#include <bmz/dg/space.h>

namespace bmz
{
struct Downstream
{
  std::vector<int> cells;
  /// Whether any had to go before a noticeable part of its inflow was known.
  bool has_loops = false;
};

/// Sorts the own cells and the ghosts topologically. Each loop of the flow is cut open along a
/// front, once all that flows into it is known.
Downstream order_cells(const DgPatch &patch);
} // namespace bmz

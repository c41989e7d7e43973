#pragma once

#include <bmz/input/entry.h>

#include <vector>

namespace bmz
{
struct EquationSettings
{
  Entry capacity, diffusion, dispersivity, partition;
  Entry velocity, reaction, source, initial_value, exact_solution;
  Entry point_sources, wells, fixed_values, loading;
  Entry reactions, storage;
  bool conservative = false, is_mobile = true;
  std::vector<Entry> tables; ///< Each text is a path, ready to open.
};
} // namespace bmz

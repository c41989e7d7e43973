#pragma once

#include <cstdint>
#include <optional>
#include <string>

namespace bmz
{
struct AdaptivitySettings
{
  /// The most halvings of a cell.
  unsigned cycles = 0;
  std::optional<std::uint64_t> most_cells;
  /// The time steps between adaptations.
  unsigned interval = 5;
  std::string cycles_place, most_cells_place;

  bool is_on() const { return cycles > 0; }
};
} // namespace bmz

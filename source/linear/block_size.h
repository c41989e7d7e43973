#pragma once

#include <stdexcept>
#include <type_traits>

namespace bmz
{
/// Calls @p action with the @p size of a matrix's blocks as a constant, so that loops unroll.
template <typename Action>
[[gnu::always_inline]] inline void with_block_size(const int size, const Action &action)
{
  if (size == 2)
    action(std::integral_constant<int, 2>());
  else if (size == 3)
    action(std::integral_constant<int, 3>());
  else if (size == 4)
    action(std::integral_constant<int, 4>());
  else
    throw std::logic_error("a matrix's blocks must have 2 to 4 rows");
}
} // namespace bmz

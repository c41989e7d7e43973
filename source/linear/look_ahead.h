#pragma once

#include <cstddef>

namespace bmz
{
/// Asks for the memory a page beyond a @p place, or with a @p direction of −1 before it. The
/// processor's own guess stops at each page's end.
inline void look_ahead(const void *place, const int direction = 1)
{
  constexpr std::ptrdiff_t page_bytes = 4096;
  __builtin_prefetch(static_cast<const char *>(place) + direction * page_bytes);
}
} // namespace bmz

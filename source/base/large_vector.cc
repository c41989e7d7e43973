#include <bmz/base/large_vector.h>

#include <sys/mman.h>

#include <memory>

namespace bmz
{
void prefer_huge_pages([[maybe_unused]] void *block, [[maybe_unused]] std::size_t bytes)
{
#ifdef MADV_HUGEPAGE
  constexpr std::size_t page = std::size_t{2} << 20U;
  if (std::align(page, page, block, bytes) != nullptr)
    madvise(block, bytes / page * page, MADV_HUGEPAGE);
#endif
}
} // namespace bmz

#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace bmz
{
/// Asks the system to back a block with huge pages, which makes first touching it several times
/// cheaper. Does nothing for a small block, or where the system has none.
void prefer_huge_pages(void *block, std::size_t bytes);

/// Allocates on huge pages, and leaves new numbers uninitialised.
template <typename T>
struct LargeAllocator
{
  using value_type = T;

  LargeAllocator() = default;
  template <typename U>
  explicit LargeAllocator(const LargeAllocator<U> & /*other*/)
  {
  }

  T *allocate(const std::size_t n)
  {
    void *block = ::operator new(n * sizeof(T));
    prefer_huge_pages(block, n * sizeof(T));
    return static_cast<T *>(block);
  }
  void deallocate(T *block, std::size_t /*n*/) { ::operator delete(block); }

  void construct(T *place) { ::new (place) T; }
  void construct(T *place, const T &value) { ::new (place) T(value); }

  bool operator==(const LargeAllocator & /*other*/) const { return true; }
  bool operator!=(const LargeAllocator & /*other*/) const { return false; }
};

template <typename T>
using LargeVector = std::vector<T, LargeAllocator<T>>;

/// The values of the unknowns that a rank sees, its own first. Partition exchanges the ghosts.
///
/// deal.II's distributed vector is the same array and Partitioner, at the same cost, as
/// `scripts/benchmark components` shows. It has no place for interior unknowns behind the ghosts.
using Vector = LargeVector<double>;
} // namespace bmz

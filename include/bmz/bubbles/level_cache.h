#pragma once

#include <bmz/bubbles/level.h>

namespace bmz
{
/// The levels kept for later use. When they outgrow their memory, all are dropped.
class LevelCache
{
public:
  explicit LevelCache(const std::size_t capacity_in_bytes) : capacity(capacity_in_bytes) {}

  /// Null if the level is not here.
  LevelPointer find(const LevelKey &key) const;
  void add(const LevelPointer &level);

  const LevelMap &levels() const { return known; }

private:
  std::size_t capacity;
  std::size_t used = 0;
  LevelMap known;
};
} // namespace bmz

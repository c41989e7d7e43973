#include <bmz/bubbles/level_cache.h>

namespace bmz
{
LevelPointer LevelCache::find(const LevelKey &key) const
{
  const auto entry = known.find(key);
  return entry != known.end() ? entry->second : nullptr;
}

void LevelCache::add(const LevelPointer &level)
{
  // Levels that are alive only through this one count too.
  std::size_t bytes = 0;
  for (const Level *l = level.get(); l != nullptr;
       l = l->key.shared_depth > 0 ? nullptr : l->finer.get())
    bytes += 2 * sizeof(Level) + (l->matrices.size() + l->lift.size()) * sizeof(double);
  if (used + bytes > capacity)
  {
    known.clear();
    used = 0;
  }
  if (bytes <= capacity && known.emplace(level->key, level).second)
    used += bytes;
}
} // namespace bmz

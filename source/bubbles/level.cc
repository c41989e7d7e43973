#include <bmz/bubbles/level.h>

#include <string_view>

namespace bmz
{
std::size_t LevelKeyHash::operator()(const LevelKey &key) const
{
  // Keys hold no negative zeros, so equal numbers have equal bytes.
  const std::string_view bytes(reinterpret_cast<const char *>(&key.coefficients),
                               sizeof key.coefficients);
  return std::hash<std::string_view>()(bytes) + static_cast<std::size_t>(key.shared_depth);
}
} // namespace bmz

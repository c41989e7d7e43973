#include <bmz/base/bytes.h>

#include <zlib.h>

namespace bmz
{
std::uint32_t crc(const std::string_view bytes, const std::uint32_t previous)
{
  if (bytes.empty())
    return previous;
  return crc32_z(previous, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
}
} // namespace bmz

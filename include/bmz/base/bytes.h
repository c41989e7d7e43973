#pragma once

#include <cstdint>
#include <string_view>

namespace bmz
{
/// The bytes of the elements of a contiguous container.
template <typename Container>
std::string_view bytes_of(const Container &values)
{
  return {reinterpret_cast<const char *>(values.data()),
          values.size() * sizeof(typename Container::value_type)};
}

/// The CRC-32 of what @p previous covers, followed by @p bytes.
std::uint32_t crc(std::string_view bytes, std::uint32_t previous = 0);
} // namespace bmz

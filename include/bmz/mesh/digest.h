#pragma once

#include <lzma.h>

#include <cstdint>

namespace bmz
{
/// A 64-bit cyclic redundancy check (ECMA-182) of values that have no padding.
class Digest
{
public:
  template <typename T>
  void add(const T &value)
  {
    add_bytes(&value, sizeof value);
  }

  template <typename Container>
  void add_all(const Container &values)
  {
    add(std::uint64_t{values.size()});
    add_bytes(values.data(), values.size() * sizeof(typename Container::value_type));
  }

  std::uint64_t value() const { return crc; }

private:
  void add_bytes(const void *bytes, const std::size_t size)
  {
    crc = lzma_crc64(static_cast<const std::uint8_t *>(bytes), size, crc);
  }

  std::uint64_t crc = 0;
};
} // namespace bmz

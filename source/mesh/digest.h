#pragma once

#include <boost/crc.hpp>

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
    crc.process_bytes(&value, sizeof value);
  }

  template <typename Container>
  void add_all(const Container &values)
  {
    add(std::uint64_t{values.size()});
    crc.process_bytes(values.data(), values.size() * sizeof(typename Container::value_type));
  }

  std::uint64_t value() const { return crc.checksum(); }

private:
  boost::crc_optimal<64, 0x42f0e1eba9ea3693, ~0ULL, ~0ULL, true, true> crc;
};
} // namespace bmz

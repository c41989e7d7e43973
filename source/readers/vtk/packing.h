#pragma once

#include <cstdint>
#include <functional>
#include <string>
#include <string_view>

namespace bmz::vtk
{
/// How an XML file stores its binary arrays.
struct Packing
{
  bool big_endian = false;
  /// The bytes of each count in an array's header.
  std::size_t count_size = 4;
  /// VTK's name for it, or empty.
  std::string compressor;
};

/// The bytes of the array at the start of @p stored, which is raw or in @p base64. Before anything
/// is unpacked, @p approve gets their number, and may throw. Throws InputError.
std::string unpack(std::string_view stored, bool base64, const Packing &packing,
                   const std::function<void(double)> &approve, const std::string &place);
} // namespace bmz::vtk

#pragma once

#include <bmz/bubbles/zoom.h>

#include <string>
#include <string_view>

namespace bmz
{
/// The levels in the zoom's cache, in the format that doc/performance.md describes.
std::string pack_levels(const Zoom &zoom);

enum class Unpacked
{
  whole,
  foreign, ///< Not a file of levels at all.
  damaged,
  stale ///< Made with other options or in an unknown format.
};

/// Adds the levels in @p bytes to the zoom's cache: all of them, or none. Of an earlier format's
/// levels, those that the zoom would make differently are left out.
Unpacked unpack_levels(std::string_view bytes, Zoom &zoom);
} // namespace bmz

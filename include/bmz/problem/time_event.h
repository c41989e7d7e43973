#pragma once

namespace bmz
{
/// A time on which a step must end, so that it misses nothing in the data.
struct TimeEvent
{
  double time;
  /// At a jump the data have their later value at `time`, and their earlier one at
  /// std::nextafter(time, -inf). Otherwise they have a peak, or the end of a plateau.
  bool is_jump;
};
} // namespace bmz

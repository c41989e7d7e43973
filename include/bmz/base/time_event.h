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
  /// Of a smooth peak. No step ends on that, but those near it are no longer than this.
  double width = 0;
};
} // namespace bmz

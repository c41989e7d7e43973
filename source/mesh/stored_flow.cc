#include <bmz/mesh/stored_flow.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
/// A step that ends on offset + times[k] has its data just before that sum, whatever its round-off.
PlaceInSeries::PlaceInSeries(const std::vector<double> &times, const double time, const bool cycles)
{
  if (const double period = times.back(); cycles && period > 0)
  {
    const double turns = std::floor(time / period);
    offset = (turns * period > time ? turns - 1 : turns) * period;
  }
  next = std::partition_point(times.begin(), times.end() - 1,
                              [&](const double t) { return offset + t <= time; }) -
         times.begin();
}
} // namespace bmz

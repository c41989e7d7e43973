#pragma once

#include <bmz/outcome/outcome.h>
#include <bmz/output/log.h>

namespace bmz
{
/// Tells how far the time stepping has come: a line at each tenth of the way and at least every
/// five minutes, and in between a status on a terminal.
class Progress
{
public:
  Progress(Log &log, double start_time, double end_time);

  /// Takes the state after a step, and the @p seconds on the clock since the first one began.
  void update(std::uint64_t step, double time, const Measures &measures, double seconds);

private:
  int tenths(double time) const;

  Log &log;
  double start_time, end_time;
  int reported_tenths;
  double line_seconds = 0, status_seconds = -1;
};
} // namespace bmz

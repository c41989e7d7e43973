#include <bmz/output/progress.h>
#include <bmz/output/report.h>

#include <fmt/core.h>

namespace bmz
{
Progress::Progress(Log &log, const double start_time, const double end_time)
    : log(log), start_time(start_time), end_time(end_time), reported_tenths(tenths(start_time))
{
}

int Progress::tenths(const double time) const
{
  return static_cast<int>(10 * time / end_time + 1e-9);
}

void Progress::update(const std::uint64_t step, const double time, const Measures &measures,
                      const double seconds)
{
  constexpr double line_interval = 300, status_interval = 0.1;
  const std::string left = report::duration(seconds * (end_time - time) / (time - start_time));
  const double percent = 100 * time / end_time;
  if (tenths(time) > reported_tenths || seconds >= line_seconds + line_interval)
  {
    log.detail(fmt::format("  {:3.0f} %  step {:<7} t = {:<10.6g} u in [{:.4g}, {:.4g}], {} left",
                           percent, step, time, measures.min, measures.max, left));
    reported_tenths = tenths(time);
    line_seconds = seconds;
  }
  if (seconds >= status_seconds + status_interval)
  {
    log.status(
        fmt::format("  {:3.0f} %  step {:<7} t = {:<10.6g} {} left", percent, step, time, left));
    status_seconds = seconds;
  }
}
} // namespace bmz

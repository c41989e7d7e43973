#include <bmz/enriched/auto_bounds.h>

#include <cmath>

namespace bmz
{
AutoBounds::AutoBounds(const ImplicitSystem &system, const Trajectory &now, Monitor &monitor)
    : system(system), now(now), monitor(monitor)
{
}

const Vector &AutoBounds::limited_solution(const Range &bounds)
{
  if (!std::isfinite(bounds.low) && !std::isfinite(bounds.high))
    return now.u;
  if (!limiter)
    limiter.emplace(system.discrete, system.dirichlet);
  if (limited_step != now.step)
  {
    limited = now.u;
    limiter->limit(bounds, limited);
    limited_step = now.step;
  }
  return limited;
}

Snapshot AutoBounds::snapshot(const Detail detail)
{
  const bool has_bubbles = system.discrete.method.has_bubbles();
  // Without bubbles, the values at the vertices span all others.
  if ((detail == Detail::vertices || !has_bubbles) && monitor.allows_vertices())
    return {now.u, unbounded, now.time, system.bubble_time()};
  // With them, the vertices hold no mass, and the limiter does no more to them than to clamp.
  const Range bounds = monitor.allowed_range();
  return {detail == Detail::vertices && has_bubbles ? now.u : limited_solution(bounds), bounds,
          now.time, system.bubble_time()};
}
} // namespace bmz

#include <bmz/enriched/view.h>
#include <bmz/measures/cell_means.h>
#include <bmz/measures/part_means.h>
#include <bmz/warnings/solvability.h>

#include <cmath>

namespace bmz
{
EnrichedView::EnrichedView(EnrichedOperator &transport, const Trajectory &now,
                           const Settings &settings, const Notify &notify,
                           const std::optional<Monitor::Findings> &earlier)
    : transport(transport), discrete(*transport.discrete), now(now), settings(settings),
      solution_measures(discrete, settings, notify),
      monitor(discrete, transport.system.dirichlet, now, settings, notify, earlier)
{
  if (discrete.method.auto_bounds)
    auto_bounds.emplace(transport.system, now, monitor);
}

void EnrichedView::before_step()
{
  if (settings.time.steady() && !discrete.problem.is_coupled)
    check_streamlines(discrete);
  if (monitor.warned_of_instability())
    transport.system.expect_instability();
}

void EnrichedView::after_step(const TimeStep &step)
{
  if (transport.bounds)
    transport.bounds->finish_step(step, now.u);
  monitor.check_step(step);
}

Snapshot EnrichedView::snapshot(const Detail detail, const bool limited)
{
  const double bubble_time = transport.system.bubble_time();
  if (now.step > 0)
    flows = {flow_at(discrete.flow, bubble_time),
             flow_at(discrete.flow, std::nextafter(now.time, 0.0))};
  if (!limited)
    return {now.u, unbounded, now.time, bubble_time};
  if (auto_bounds)
    return auto_bounds->snapshot(detail);
  const std::optional<Bounds> &bounds = transport.bounds;
  return {bounds ? bounds->limited_solution() : now.u, bounds ? bounds->range() : unbounded,
          now.time, bubble_time};
}

void EnrichedView::measure(const Balance &balance, const bool is_last, Measures &measures)
{
  const bool has_points = !settings.output.probes.empty() || discrete.problem.exact_solution;
  const Snapshot solution = snapshot(has_points ? Detail::whole : Detail::vertices);
  solution_measures.measure(solution, measures);
  const Range unlimited = bmz::shown_range(discrete, now.u, unbounded);
  measures.unlimited_min = unlimited.low;
  measures.unlimited_max = unlimited.high;
  if (is_last)
    add_part_means(transport.system, transport.has_solved(), now, solution.bounds, measures);
  if (transport.bounds)
    transport.bounds->report(measures);

  Range solved{measures.min, measures.max};
  if (discrete.problem.has_partition())
  {
    solved = vertex_range(discrete, solution.u);
    solved = {solution.held(solved.low), solution.held(solved.high)};
  }
  monitor.check_solution(solved);
  if (!discrete.problem.is_coupled)
    monitor.check_mean(measures.integral);
  if (is_last && has_ended(settings.time, now.time) && discrete.problem.is_mobile)
    monitor.check_mass(measures, balance.made(), balance.face_fluxes());
}

std::vector<std::optional<double>> EnrichedView::values_at(const std::vector<Point> &points,
                                                           const bool limited)
{
  return solution_measures.values_at(snapshot(Detail::whole, limited), points);
}

FieldPiece EnrichedView::field(const unsigned subdivisions, const bool limited)
{
  const bool looks_inside = subdivisions > 1 || settings.output.cell_means;
  return solution_measures.field(snapshot(looks_inside ? Detail::whole : Detail::vertices, limited),
                                 subdivisions);
}

std::vector<CellMean> EnrichedView::cell_means(const bool limited)
{
  return limited ? own_cell_means(discrete, snapshot(Detail::whole).u)
                 : own_cell_means(discrete, now.u);
}

void EnrichedView::after_transform(const Range &range)
{
  monitor.take_values(range);
  if (auto_bounds)
    auto_bounds.emplace(transport.system, now, monitor);
  if (transport.bounds)
    transport.bounds->restore({}, now.u);
}

std::vector<WallFace> EnrichedView::wall(const std::size_t number,
                                         const std::vector<double> &fluxes)
{
  return solution_measures.wall(snapshot(Detail::whole), number, fluxes);
}

void EnrichedView::save(NamedNumbers &numbers) const
{
  monitor.save(numbers);
  if (transport.bounds)
    transport.bounds->save(numbers);
}

void EnrichedView::restore(const NamedNumbers &numbers)
{
  monitor.restore(numbers);
  if (transport.bounds)
    transport.bounds->restore(numbers, now.u);
}
} // namespace bmz

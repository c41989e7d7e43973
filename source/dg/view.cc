#include <bmz/base/parallel.h>
#include <bmz/dg/error_norms.h>
#include <bmz/dg/view.h>
#include <bmz/error.h>
#include <bmz/transport/parts.h>
#include <bmz/transport/walls.h>

#include <fmt/core.h>

#include <algorithm>
#include <utility>

namespace bmz
{
DgView::DgView(DgOperator &transport, const Trajectory &now, const Settings &settings,
               Notify notify)
    : transport(transport), space(transport.space), now(now), settings(settings),
      notify(std::move(notify)), probes(space, settings.output.probes)
{
  for (std::size_t i = 0; i < settings.output.probes.size(); ++i)
    if (!probes.found[i])
      throw InputError(fmt::format("{}: the point {} lies outside the mesh.",
                                   settings.output.probes_place,
                                   describe(settings.output.probes[i], settings.dim)));
  std::vector<const FaceLabel *> labels;
  labels.reserve(transport.n_measured_faces());
  for (int k = 0; k < transport.n_measured_faces(); ++k)
    labels.push_back(transport.measured_face(k).label);
  walls = select_walls(transport.problem().boundary, settings.output, labels, space.comm);
}

Range DgView::shown_range()
{
  const MethodSettings &method = settings.method;
  return method.auto_bounds ? allowed_range() : Range{method.low, method.high};
}

void DgView::open_range(const bool falls, const bool rises)
{
  transport.range.values.include(0);
  transport.range.add_source({falls ? -1.0 : 0.0, rises ? 1.0 : 0.0});
}

void DgView::update(const bool limits)
{
  transport.look_at(now.time);
  if (limits && known_step == now.step)
    return;
  known_step = limits ? std::optional(now.step) : std::nullopt;
  bounds = limits ? shown_range() : unbounded;
  outflow_factor = 1;
  limited = unlimited = transport.concentration(now.u, now.time);
  if (!std::isfinite(bounds.low) && !std::isfinite(bounds.high))
    return;
  const DgContacts &contacts = transport.contacts;
  // A water table changes what the cells hold.
  const bool has_water_table = transport.flow->has_water_table;
  if (!limiter || has_water_table)
  {
    std::vector<Linear> capacities(space.n_owned);
    for (int cell = 0; cell < space.n_owned; ++cell)
      add(transport.flow->saturation(cell, now.time) * contacts.partition(cell),
          transport.mass[cell][0], capacities[cell]);
    limiter.emplace(space, std::move(capacities));
  }
  // The bounds are those of u/K, and for u itself they widen.
  const auto scale = [&](const auto &combine)
  {
    for (std::size_t i = 0; transport.problem().has_partition() && i < limited.size(); ++i)
      limited[i] =
          combine(limited[i], contacts.partition(static_cast<int>(i) / space.n_functions()));
  };
  scale(std::divides<>());
  const double added = limiter->apply(bounds, limited);
  if (has_water_table || settings.time.steady())
    limiter.reset();
  scale(std::multiplies<>());
  const auto [least, most] = contacts.partition_range;
  bounds = {std::min(least * bounds.low, most * bounds.low),
            std::max(least * bounds.high, most * bounds.high)};
  gain = settings.method.has_bounds() ? added : 0;
}

void DgView::after_step(const TimeStep &step)
{
  const double before = gain;
  update();
  gain_rate = step.length > 0 ? (gain - before) / step.length : 0;
  check_range();
  if (transport.condition > LinearSolver::accurate_condition)
    warn_once("ill-conditioned",
              fmt::format("the system's condition number is {:.0e}, so round-off may spoil the "
                          "result. Look for a huge contrast in the diffusion.",
                          transport.condition.value_or(0)));

  constexpr double tolerated_share = 0.01;
  double inflow = 0;
  for (const Outlet &outlet : transport.outlets.faces)
    inflow += std::max(-outlet.flow, 0.0);
  if (const double share =
          sum(transport.outlets.unset_inflow, space.comm) / sum(inflow, space.comm);
      share > tolerated_share)
    warn_once(
        "neumann-inflow",
        fmt::format("{:.0f} % of the inflow crosses faces whose condition gives it no value, so "
                    "the result is "
                    "unreliable. Name the inlet, and an outlet with backflow, in Boundary/Open.",
                    100 * std::min(share, 1.0)));
}

void DgView::add_accounts(Measures &measures)
{
  const DgAccounts &accounts = transport.accounts;
  const double factor = bounds.low >= 0 ? accounts.limit(settings.time.steady(), measures) : 1;
  if (factor != outflow_factor)
    for (Vector *u : {&limited, &unlimited})
      for (double &value : *u)
        value *= factor / outflow_factor;
  outflow_factor = factor;
  accounts.report(*transport.flow, unlimited, bounds, measures);
}

/// Each point counts with the value that its flow carries.
void DgView::add_means(Measures &measures) const
{
  const Outlets &outlets = transport.outlets;
  PartMoments sums(transport.problem().boundary, measures.min);
  const auto add_value = [&](const double weight, const double value, PartMoments::Moments &moments)
  {
    const double v = value - measures.min;
    moments = {moments[0] + weight, moments[1] + weight * v, moments[2] + weight * v * v};
  };
  const int first = space.mesh.n_inner_faces();
  std::vector<FacePoint> points;
  for (int face = first; face < space.mesh.n_faces(); ++face)
  {
    const int cell = space.mesh.owners[face];
    const FaceLabel &label = transport.outlet_maker.labels[face - first].label;
    if (label.parts.empty() && label.condition == transport.problem().boundary.closed_condition())
      continue;
    points.clear();
    add_face_points(space.mesh, {face, false}, points);
    PartMoments::Moments by_flow{}, by_area{};
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      const std::size_t number = space.point_starts[face] + q;
      const double given = outlets.inflow_values[number - space.point_starts[first]];
      const double value = std::isnan(given)
                               ? value_of(space.get(unlimited, cell),
                                          space.moments[cell].scaled_position(points[q].x))
                               : given;
      add_value(std::abs(transport.flow->point_flows[number]), value, by_flow);
      add_value(length(points[q].area) * space.mesh.coordinates.weight(points[q].x), value,
                by_area);
    }
    sums.add(label, by_flow, by_area);
  }
  for (std::size_t k = 0; k < outlets.exchanges.size(); ++k)
  {
    const Outlet &outlet = outlets.exchanges[k];
    const Linear u = space.get(unlimited, outlet.cell);
    PartMoments::Moments by_flow{}, by_count{};
    if (outlet.flow != 0)
      add_value(std::abs(outlet.flow), outlet.flux(u) / outlet.flow, by_flow);
    add_value(1, u[0], by_count);
    sums.add({{transport.flow->exchanges[k].part}}, by_flow, by_count);
  }
  sums.report(bounds, space.comm, measures);
}

void DgView::measure(const Balance &balance, const bool is_last, Measures &measures)
{
  update();
  add_accounts(measures);
  Range shown, all;
  for (int cell = 0; cell < space.n_owned; ++cell)
    if (transport.flow->saturation(cell, now.time) > 2 * least_saturation)
      for (const auto &[u, range] : {std::pair(&limited, &shown), std::pair(&unlimited, &all)})
      {
        const Range own = corner_range(space, cell, space.get(*u, cell));
        *range = {std::min(range->low, own.low), std::max(range->high, own.high)};
      }
  measures.min = std::clamp(minimum(shown.low, space.comm), bounds.low, bounds.high);
  measures.max = std::clamp(maximum(shown.high, space.comm), bounds.low, bounds.high);
  measures.unlimited_min = minimum(all.low, space.comm);
  measures.unlimited_max = maximum(all.high, space.comm);
  measures.probes = evaluate(probes, settings.output.probes);
  add_means(measures);
  if (const std::optional<Field> &exact = transport.problem().exact_solution)
    measures.errors = dg_error_norms(space, *transport.flow, limited, *exact, now.time,
                                     settings.output.error_margin);

  measures.integral += gain;
  measures.bounds_source += gain_rate;
  measures.bounds_mass += settings.time.steady() ? 0 : gain;
  if (is_last)
    check_balance(measures, balance.made());
}

void DgView::after_transform(const Range &range)
{
  transport.range.values.include(range.low);
  transport.range.values.include(range.high);
  known_step.reset();
}

void DgView::save(NamedNumbers &numbers) const
{
  numbers.set("bounds gain", {gain_rate});
  if (settings.method.has_bounds())
    numbers.set(given_bounds_key, {settings.method.low, settings.method.high});
}

void DgView::restore(const NamedNumbers &numbers)
{
  gain_rate = numbers.number("bounds gain");
  known_step.reset();
  update();
}
} // namespace bmz

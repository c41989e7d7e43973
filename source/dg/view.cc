#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/error_norms.h>
#include <bmz/dg/field_piece.h>
#include <bmz/dg/view.h>
#include <bmz/error.h>
#include <bmz/transport/parts.h>
#include <bmz/transport/walls.h>

#include <fmt/core.h>

#include <algorithm>
#include <map>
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
  const bool has_water_table = anywhere(!transport.flow->last_saturations.empty(), space.comm);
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

void DgView::warn_once(const char *const kind, const std::string &text)
{
  if (warned.insert(kind).second)
    notify(warning(kind, {}, "{}{}",
                   settings.time.steady() ? "" : fmt::format("at t = {:.7g} ", now.time), text));
}

/// The cell averages overshoot a jump by up to a tenth of it.
void DgView::check_range()
{
  constexpr double tolerated_excess = 0.3, tolerated_with_sinks = 0.01, blow_up = 100;
  Range means, with_layers;
  for (int cell = 0; cell < space.n_owned; ++cell)
    if (transport.flow->saturation(cell, now.time) > 2 * least_saturation)
    {
      const double mean = space.get(unlimited, cell)[0] / transport.contacts.partition(cell);
      with_layers.include(mean);
      if (!space.is_layer(cell))
        means.include(mean);
    }
  for (Range *range : {&means, &with_layers})
    *range = {minimum(range->low, space.comm), maximum(range->high, space.comm)};
  const DataRange data = transport.range.joined(space.comm);
  const Range allowed = data.range();
  const auto excess = [&](const Range &range)
  {
    const double low = std::isfinite(range.low) ? range.low : with_layers.low,
                 high = std::isfinite(range.high) ? range.high : with_layers.high;
    const double beyond = std::max(low - means.low, means.high - high);
    const double width =
        std::max(std::max(high, data.values.high) - std::min(low, data.values.low),
                 std::sqrt(round_off::sums) * std::max(std::abs(low), std::abs(high)));
    return width > 0 ? beyond / width : 0;
  };

  const std::string text =
      fmt::format("the cell averages span {:.4g} to {:.4g}", means.low, means.high);
  if (std::isfinite(allowed.high - allowed.low) && excess(allowed) > blow_up)
    throw RunError(fmt::format("The solution has blown up: {}, but the data only {:.4g} to {:.4g}. "
                               "Check that all that flows in has a value.",
                               text, allowed.low, allowed.high));
  if (excess(allowed) > tolerated_excess)
    warn_once(
        "limiter-moved",
        fmt::format(
            "{} before the limiter, but the data allow only {:.4g} to {:.4g}. Take a finer mesh{}.",
            text, allowed.low, allowed.high,
            settings.time.steady() ? "" : " or a shorter Time/Step"));
  const Range shown = shown_range();
  const Range pushed = {allowed.low < shown.low ? shown.low : -HUGE_VAL,
                        allowed.high > shown.high ? shown.high : HUGE_VAL};
  if (excess(pushed) > tolerated_with_sinks)
    warn_once(
        "mean-outside-bounds",
        text + ", beyond Method/Bounds. With the method dg, sinks and sources do not stop at the "
               "bounds, so the fluxes are those of the unbounded problem.");
}

void DgView::check_balance(const Measures &measures, const double made)
{
  constexpr double tolerated_share = 0.01;
  const bool steady = settings.time.steady();
  double turnover = std::abs(steady ? measures.production : measures.produced);
  double scale = steady ? 0 : std::abs(measures.integral);
  for (const auto &[part, amount] : steady ? measures.fluxes : measures.passed)
    turnover += std::abs(amount);
  for (const auto &[part, flow] : measures.flows)
    scale += std::abs(flow) * std::max(std::abs(measures.min), std::abs(measures.max)) *
             (steady ? 1 : now.time);
  if (settings.flow.model == FlowModel::given && transport.domain->stored_case() != nullptr &&
      std::abs(made) > tolerated_share * turnover / 2 + round_off::solves * scale)
    warn_once("divergence",
              fmt::format(
                  "the balance misses {:.4g}, as the velocity has a divergence on this mesh. If it "
                  "should have none, set Flow/Model = conserved.",
                  made));
}

double DgView::value_in(const int cell, const Point &x) const
{
  Point y = space.moments[cell].scaled_position(x);
  // The water fills the cell from its bottom, which lies √3 below the centroid in Y.
  if (const double saturation = transport.flow->saturation(cell, now.time); saturation < 1)
  {
    const double half = std::sqrt(3.0);
    y[space.mesh.dim - 1] = std::min((y[space.mesh.dim - 1] + half) / saturation - half, half);
  }
  return std::clamp(value_of(space.get(limited, cell), y), bounds.low, bounds.high);
}

std::vector<double> DgView::evaluate(const DgPlaces &places, const std::vector<Point> &points) const
{
  std::vector<double> values(points.size(), 0.0);
  for (std::size_t k = 0; k < points.size(); ++k)
    for (const auto &[cell, share] : places.hosts[k])
      values[k] += share * value_in(cell, points[k]);
  sum_each(values, space.comm);
  return values;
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

std::vector<std::optional<double>> DgView::values_at(const std::vector<Point> &points,
                                                     const bool is_limited)
{
  update(is_limited);
  const DgPlaces places(space, points);
  const std::vector<double> values = evaluate(places, points);
  std::vector<std::optional<double>> result(points.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    if (places.found[k])
      result[k] = values[k];
  return result;
}

/// The solution is linear in each cell, so subdivisions would show nothing more.
FieldPiece DgView::field(unsigned /*subdivisions*/, const bool is_limited)
{
  update(is_limited);
  std::vector<int> order;
  FieldPiece piece = dg_field_piece(space, limited, bounds, order);
  FieldPiece::CellArray means{"mean", 1, {}}, velocities{"velocity", 3, {}},
      saturations{"saturation", 1, {}};
  CellAdvection advection(space);
  for (const int cell : order)
  {
    means.values.push_back(space.get(limited, cell)[0]);
    saturations.values.push_back(transport.flow->saturation(cell, now.time));
    advection.reinit(cell, *transport.flow);
    const Point velocity = advection.mean_velocity();
    velocities.values.insert(velocities.values.end(), velocity.begin(), velocity.end());
  }
  piece.cell_arrays.push_back(std::move(means));
  if (transport.problem().computes_flow())
    piece.cell_arrays.push_back(std::move(velocities));
  if (anywhere(!transport.flow->last_saturations.empty(), space.comm))
    piece.cell_arrays.push_back(std::move(saturations));
  if (const Case *files = transport.domain->stored_case())
    for (const auto &[name, layers] : files->mesh.variables)
      if (name == "cell:layer")
      {
        DgPoints centroids(space);
        for (const int cell : order)
          centroids.add(cell, space.moments[cell].centroid);
        piece.cell_arrays.push_back({"layer", 1, centroids.evaluate(layers, 0)});
      }
  return piece;
}

std::vector<CellMean> DgView::cell_means(const bool is_limited)
{
  update();
  std::vector<CellMean> means;
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const bool is_wet = transport.flow->saturation(cell, now.time) > 2 * least_saturation;
    const CellMoments &moments = space.moments[cell];
    const Linear u = space.get(is_limited ? limited : unlimited, cell);
    const auto overlaps = transport.domain->overlaps(cell);
    for (const auto &[point, origin] : overlaps)
      means.push_back(
          {origin, point.x, point.weight, value_of(u, moments.scaled_position(point.x))});
    if (overlaps.empty())
      means.push_back(
          {space.cells[cell].origin, moments.centroid, is_wet ? moments.volume : 0, u[0]});
  }
  return means;
}

void DgView::after_transform(const Range &range)
{
  transport.range.values.include(range.low);
  transport.range.values.include(range.high);
  known_step.reset();
}

std::vector<WallFace> DgView::wall(const std::size_t number, const std::vector<double> &fluxes)
{
  update();
  std::vector<WallPiece> pieces;
  for (const std::size_t k : walls[number])
  {
    const auto [side, label, id, whole_id] = transport.measured_face(static_cast<int>(k));
    const int face = side.face, first = space.mesh.n_inner_faces();
    std::vector<FacePoint> points;
    add_face_points(space.mesh, side, points);
    WallPiece &piece = pieces.emplace_back(WallPiece{whole_id, id, {}, {}});
    piece.face.center = whole_face(points.data(), points.data() + points.size()).x;
    const double *given =
        face < first ? nullptr
                     : &transport.outlets
                            .inflow_values[space.point_starts[face] - space.point_starts[first]];
    for (std::size_t q = 0; q < points.size(); ++q)
    {
      piece.face.size += length(points[q].area);
      piece.face.value +=
          length(points[q].area) * (given == nullptr || std::isnan(given[q])
                                        ? value_in(side.cell(space.mesh), points[q].x)
                                        : given[q]);
    }
    piece.face.value /= piece.face.size;
    piece.face.flux = fluxes[k] / piece.face.size;
    for (int end = 0; end < 2 && space.mesh.dim == 2; ++end)
      piece.ends[end].point =
          space.mesh.points[space.mesh.faces[face][side.of_neighbor ? 1 - end : end]];
    std::vector<Point> corners;
    for (const int corner : space.mesh.faces[face])
      corners.push_back(space.mesh.points[corner]);
    set_outline(std::move(corners), piece.face);
  }
  pieces = gather_lists(pieces, space.comm);
  std::map<Point, int> vertices;
  for (WallPiece &piece : pieces)
    for (WallPiece::End &end : piece.ends)
      end.vertex = vertices.emplace(end.point, static_cast<int>(vertices.size())).first->second;
  return wall_faces(std::move(pieces), space.mesh.dim, space.mesh.coordinates);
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

#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/base/round_off.h>
#include <bmz/sampling/labeled_contacts.h>
#include <bmz/system/contact_terms.h>
#include <bmz/system/face_data.h>
#include <bmz/warnings/allowed_range.h>
#include <bmz/warnings/flow_bounds.h>
#include <bmz/warnings/flow_divergence.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{

/// Takes in a term `rate u = 0`, whose rates span a @p range.
void add_rates(const Range &range, DataBounds &bounds)
{
  if (range.low < 0 || range.high > 0)
    bounds.targets.include(0);
  bounds.growth = std::max(bounds.growth, -range.low);
}

bool has_flux(const DiscreteProblem &d, const LabeledFace &face)
{
  const auto is_flux = [&](const FaceLabel &label)
  {
    return d.problem.boundary.conditions()[label.condition].kind == ConditionKind::flux &&
           !d.problem.flow.closes(label.parts);
  };
  return is_flux(face.label) ||
         std::any_of(face.pieces.begin(), face.pieces.end(),
                     [&](const FacePiece &piece) { return is_flux(piece.label); });
}
} // namespace

FlowBounds::FlowBounds(const DiscreteProblem &discrete, const unsigned stride)
    : d(discrete), stride(stride)
{
  if (d.problem.n_wells() > 0 && !d.problem.computes_flow() && !d.problem.has_uniform_flow())
    terms.emplace(d, true);
}

bool FlowBounds::points_vary_in_time() const
{
  return std::any_of(d.problem.points.begin(), d.problem.points.end(),
                     [](const PointSource &point) {
                       return point.rate.varies_in_time ||
                              (point.value && point.value->varies_in_time);
                     });
}

/// The range of a·n on the faces with a Flux, and 0.
Range FlowBounds::outflow_against_flux(const std::vector<double> &times)
{
  Range range{0, 0};
  if (!d.problem.boundary.has(ConditionKind::flux))
    return range;
  // A computed flow shows only its last few times.
  const bool is_gone = d.problem.computes_flow() && d.problem.coefficients.vary_in_time();
  const auto look = [&](const LabeledFace &face, const double time)
  {
    for (const double outflow : face_outflow(d, face, time))
      range = is_gone ? unbounded : hull(range, {outflow, outflow});
  };
  for (const LabeledFace &face : d.faces)
    if (face.cell < d.mesh.n_owned && has_flux(d, face))
      for (const double time : times)
        attempt([&] { look(face, time); });
  range = over_ranks(range, d.comm());
  const double least = round_off::solves * top_speed(times);
  return {range.low < -least ? range.low : 0, range.high > least ? range.high : 0};
}

/// The flow dilutes u/K, or piles it up, where it crosses a jump of K or meets a closed wall.
Range FlowBounds::dilution_at_contacts(const std::vector<double> &times)
{
  Range range{0, 0};
  if (!d.contacts.exist())
    return range;
  // A computed flow shows only its last few times.
  const bool is_gone = d.problem.computes_flow() && d.problem.coefficients.vary_in_time();
  for (const SpaceContact &contact : d.contacts.own())
    if (d.partition(contact.banks[0].cell) != d.partition(contact.banks[1].cell) ||
        is_closed_wall(resistance_at(d.grid.coarse(), d.problem.resistances, contact.banks[0])))
      for (const double time : times)
        attempt(
            [&] {
              range = is_gone ? unbounded : hull(range, ContactTerms(d, contact, time).dilution());
            });
  range = over_ranks(range, d.comm());
  const double least = round_off::solves * top_speed(times);
  return {range.low < -least ? range.low : 0, range.high > least ? range.high : 0};
}

/// The range of the divergence that the equation feels, away from the wells.
Range FlowBounds::divergence(const std::vector<double> &times) const
{
  Range range{0, 0};
  // A recharge dilutes u. Where it is negative it takes u along, and so piles up nothing.
  if (d.problem.computes_flow())
    range.include(is_zero(d.problem.flow.recharge) ? 0 : HUGE_VAL);
  else if (d.problem.conservative)
    for (const double time : times)
      range = hull(range, divergence_range(d, time, stride));
  return range;
}

DataBounds FlowBounds::bounds_of_flow(const std::vector<double> &times)
{
  DataBounds bounds;
  const Range outflow = outflow_against_flux(times);
  add_rates({-outflow.high, -outflow.low}, bounds);
  add_rates(divergence(times), bounds);
  add_rates(dilution_at_contacts(times), bounds);
  return bounds;
}

/// What a given velocity carries away from each well.
std::vector<double> FlowBounds::well_outflows() const
{
  std::vector<double> outflows(d.problem.points.size(), 0.0);
  if (!terms)
    return outflows;
  for (const PointTerms::Spread &spread : terms->spreads())
    if (!spread.point)
      outflows[spread.source] +=
          std::accumulate(spread.fractions.begin(), spread.fractions.end(), 0.0);
  sum_each(outflows, d.comm());
  return outflows;
}

/// A well is the term (outflow + draw) u = load. In a computed flow its outflow is just its flow.
/// If the velocity does not carry its water, it is a point source, and u is infinite there.
void FlowBounds::add_points(const double time, DataBounds &bounds)
{
  if (terms && attempt([&] { terms->move_to(time); }))
    return;
  const std::vector<double> outflows = well_outflows();
  for (std::size_t k = 0; k < d.problem.points.size(); ++k)
  {
    PointSource::Rates rates;
    attempt([&] { rates = d.problem.points[k].rates(d.source_places[k].origin, time); });
    const bool is_exact = d.problem.computes_flow() && d.problem.points[k].is_well;
    const bool is_carried = is_exact || (terms && terms->feeds_flow(k));
    const double outflow = is_exact ? rates.flow : outflows[k];
    if (is_carried && rates.flow > 0)
    {
      bounds.targets.include(rates.load / rates.flow);
      bounds.targets.include(rates.load / outflow);
      continue;
    }
    if (!is_exact && rates.draw > 0)
      bounds.targets.include(0);
    // A mismatch of the flows changes u by its fraction, and the quadrature makes a slight one.
    if (const double rate = outflow + rates.draw;
        std::abs(rate) > tolerated_excess * std::abs(rates.flow))
      add_rates({rate, rate}, bounds);
    for (const Location &host : d.source_places[k].hosts)
    {
      const AtPoints<> volumes = d.vertex_capacities(host.cell);
      for (int v = 0; v < d.mesh.reference(host.cell).n_vertices(); ++v)
        bounds.loads.include(rates.load / volumes[v]);
    }
  }
  bounds.loads = over_ranks(bounds.loads, d.comm());
}

DataBounds FlowBounds::bounds(const std::vector<double> &times)
{
  const bool flow_changes = d.problem.coefficients.vary_in_time();
  if (!known_flow)
    known_flow = bounds_of_flow(flow_changes ? times : std::vector{times.back()});
  else if (flow_changes && known_flow->growth == 0)
    known_flow = bounds_of_flow(times);
  if (!known_points || flow_changes || points_vary_in_time())
  {
    DataBounds &points = known_points.emplace();
    for (std::size_t k = 0; k < times.size() && !d.problem.points.empty(); ++k)
      add_points(times[k], points);
  }
  return {hull(known_flow->targets, known_points->targets), known_points->loads,
          std::max(known_flow->growth, known_points->growth)};
}

/// The greatest sum of the velocity's components, by size, at the points of the CellRules.
double FlowBounds::top_speed(const std::vector<double> &times)
{
  if (d.flow != nullptr)
    return d.flow->top_speed();
  const bool changes = d.problem.coefficients.vary_in_time();
  if (known_speed && !changes)
    return *known_speed;
  double top = 0;
  const auto look = [&](const CellRange &cells, const double time)
  {
    for (const Point &a :
         SamplePoints::in_cells(d.mesh, cells).evaluate(d.problem.coefficients.velocity, time))
      top = std::max(top, std::abs(a[0]) + std::abs(a[1]) + std::abs(a[2]));
  };
  const int n_cells = d.problem.has_uniform_flow() ? std::min(d.mesh.n_owned, 1) : d.mesh.n_owned;
  for (const CellRange &cells : cell_chunks(n_cells))
    for (std::size_t k = 0; k < (changes ? times.size() : 1); ++k)
      attempt([&] { look(cells, times[k]); });
  return known_speed.emplace(maximum(top, d.comm()));
}

double FlowBounds::least_height()
{
  if (known_height)
    return *known_height;
  double height = HUGE_VAL;
  for (const int cell : d.classes.representatives)
  {
    const Jacobian jacobian = d.mesh.map(cell).center_jacobian();
    for (int k = 0; k < d.mesh.dim; ++k)
      height = std::min(height, jacobian.determinant / length(jacobian.adjugate[k]));
  }
  return known_height.emplace(minimum(height, d.comm()));
}

double FlowBounds::crossing_rate(const std::vector<double> &times)
{
  const double speed = top_speed(times);
  return speed / least_height();
}

double FlowBounds::most_cells()
{
  if (!known_cells)
  {
    const double size = length(extent(d.mesh, d.comm()));
    known_cells = std::pow(1 + size / least_height(), d.mesh.dim);
  }
  return *known_cells;
}
} // namespace bmz

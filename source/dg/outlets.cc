#include <bmz/base/failure.h>
#include <bmz/base/round_off.h>
#include <bmz/dg/outlets.h>
#include <bmz/error.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The data at the points of one face, and the flows out there.
struct FaceData
{
  const std::vector<TracePoint> &points;
  const double *flows;
  std::vector<double> values, alphas;
};

/// u = g holds weakly: for what flows in, and by Nitsche's method for the diffusion.
void add_dirichlet(const FaceData &data, Outlet &outlet, double *inflow_values, DataRange &range)
{
  for (std::size_t q = 0; q < data.points.size(); ++q)
  {
    const TracePoint &p = data.points[q];
    const double w = data.flows[q], g = data.values[q], penalty = penalty_factor * p.conductance;
    add(std::max(w, 0.0) + penalty, p.values, p.values, outlet.matrix);
    add(-1, p.values, p.fluxes, outlet.matrix);
    add(-1, p.fluxes, p.values, outlet.matrix);
    add((std::max(-w, 0.0) + penalty) * g, p.values, outlet.load);
    add(-g, p.fluxes, outlet.load);
    outlet.carried_load += w * g;
    inflow_values[q] = w <= 0 && (w < 0 || penalty > 0) ? g : inflow_values[q];
    if (w < 0 || penalty > 0)
      range.values.include(g);
  }
}

/// With D∇u·n + α u = g, the flux out is (a·n + α) u − g. Returns the inflow that nothing sets.
double add_robin(const Condition &condition, const FaceData &data, const double least_flow,
                 Outlet &outlet, double *inflow_values, DataRange &range)
{
  double unset = 0;
  for (std::size_t q = 0; q < data.points.size(); ++q)
  {
    const TracePoint &p = data.points[q];
    if (p.area == 0)
      continue;
    const double w = data.flows[q];
    const auto weighted = [&](const ConditionData which, const double value, const double flow)
    { return p.area * condition.weight(which, flow / p.area) * value; };
    const double alpha = weighted(&Condition::alpha, data.alphas[q], w),
                 g = weighted(&Condition::value, data.values[q], w);
    add(w + alpha, p.values, p.values, outlet.matrix);
    add(g, p.values, outlet.load);
    add(w, p.values, outlet.carried);
    if (condition.kind == ConditionKind::open && w < 0)
      inflow_values[q] = data.values[q];
    const double clear_flow = std::abs(w) > least_flow ? w : 0;
    range.add(weighted(&Condition::alpha, data.alphas[q], clear_flow),
              weighted(&Condition::value, data.values[q], clear_flow));
    unset += -(w + 2 * alpha) > p.conductance && clear_flow < 0 ? -w : 0;
  }
  // What crosses a flat piece of a curved wall leaves it again.
  return std::min(unset, std::max(-outlet.flow, 0.0));
}

/// Data take their extremes at the corners, where the limiter looks.
void include_corners(const DgSpace &space, const int face, const Field &field, const double time,
                     Range &range)
{
  DgPoints corners(space);
  for (const int corner : space.mesh.faces[face])
    corners.add(space.mesh.owners[face], space.mesh.points[corner], space.on_boundary(face).site);
  attempt(
      [&]
      {
        for (const double value : corners.evaluate(field, time))
          range.include(value);
      });
}
} // namespace

OutletMaker::OutletMaker(DgDomain &domain, const Problem &problem, const DgContacts &contacts)
    : labels(domain.label(problem)), space(domain.space()), problem(problem), contacts(contacts),
      files(domain.stored_case())
{
  std::vector<Point> positions;
  for (const PointSource &point : problem.points)
    positions.push_back(point.position);
  DgPlaces places(space, positions);
  for (std::size_t k = 0; k < positions.size(); ++k)
    if (!places.found[k])
      throw InputError(problem.points[k].title + " lies outside the mesh.");
  hosts = std::move(places.hosts);
  if (auto in_flow = domain.well_cells(); !in_flow.empty())
  {
    in_flow.resize(problem.n_wells());
    std::move(in_flow.begin(), in_flow.end(), hosts.begin());
  }
}

Phase OutletMaker::matrix_phase(const double time) const
{
  Phase phase;
  for (const Condition &condition : problem.boundary.conditions())
    add_phase(condition.alpha, time, phase);
  for (std::size_t k = 0; k < problem.n_wells(); ++k)
    add_phase(problem.points[k].rate, time, phase);
  return phase;
}

Phase OutletMaker::load_phase(const double time) const
{
  Phase phase;
  for (const Condition &condition : problem.boundary.conditions())
    add_phase(condition.value, time, phase);
  for (const PointSource &point : problem.points)
  {
    add_phase(point.rate, time, phase);
    if (point.value)
      add_phase(*point.value, time, phase);
  }
  return phase;
}

Outlets OutletMaker::make(const DgFlow &flow, const std::vector<CellDiffusion> &diffusions,
                          const double time, DataRange &range) const
{
  Outlets outlets;
  add_faces(flow, diffusions, time, range, outlets);
  outlets.exchanges = make_exchanges(flow, time, range);
  for (std::size_t k = 0; k < problem.points.size(); ++k)
    outlets.points.push_back(make_point(k, time, range));
  return outlets;
}

void OutletMaker::add_faces(const DgFlow &flow, const std::vector<CellDiffusion> &diffusions,
                            const double time, DataRange &range, Outlets &outlets) const
{
  const int first = space.mesh.n_inner_faces();
  outlets.faces.resize(space.n_boundary_faces());
  outlets.inflow_values.assign(space.point_starts.back() - space.point_starts[first], std::nan(""));
  TraceSampler sampler(space, diffusions);
  CellAdvection advection(space);
  for (int face = first; face < space.mesh.n_faces(); ++face)
  {
    Outlet &outlet = outlets.faces[face - first];
    outlet.cell = space.mesh.owners[face];
    FaceData data{sampler.on({face, false}), &flow.point_flows[space.point_starts[face]], {}, {}};
    const Condition &condition =
        problem.boundary.condition(labels[face - first].label, labels[face - first].normal);
    DgPoints points(space);
    for (std::size_t q = 0; q < data.points.size(); ++q)
    {
      points.add(outlet.cell, data.points[q].x, space.on_boundary(face).site);
      outlet.flow += data.flows[q];
    }
    const bool enters = std::any_of(data.flows, data.flows + data.points.size(),
                                    [](const double w) { return w < 0; });
    const bool is_open = condition.kind == ConditionKind::open;
    data.values = points.evaluate(is_open && !enters ? condition.alpha : condition.value, time);
    data.alphas = points.evaluate(condition.alpha, time);

    double *inflow_values =
        &outlets.inflow_values[space.point_starts[face] - space.point_starts[first]];
    DataRange terms;
    if (condition.kind == ConditionKind::dirichlet)
      add_dirichlet(data, outlet, inflow_values, terms);
    else
    {
      const bool flows = enters || outlet.flow > 0;
      if (flows)
        advection.reinit(outlet.cell, flow);
      outlets.unset_inflow +=
          add_robin(condition, data, flows ? round_off::solves * advection.throughflow : 0, outlet,
                    inflow_values, terms);
    }
    if (condition.value.varies_in_space &&
        (condition.kind == ConditionKind::dirichlet || (is_open && enters)))
      include_corners(space, face, condition.value, time, terms.values);
    range.add(terms, contacts.partition(outlet.cell));
  }
}

/// Water enters with its package's value, or else with 0, and leaves with the cell's.
std::vector<Outlet> OutletMaker::make_exchanges(const DgFlow &flow, const double time,
                                                DataRange &range) const
{
  std::vector<Outlet> outlets;
  CellAdvection advection(space);
  for (std::size_t k = 0; k < flow.exchanges.size(); ++k)
  {
    const Exchange &exchange = flow.exchanges[k];
    if (exchange.through_top)
      advection.reinit(exchange.cell, flow);
    const Block place = advection.place_of(exchange);
    const Condition *named = problem.boundary.named_condition(exchange.part);
    const Condition *condition = named != nullptr ? named : problem.boundary.condition_of_rest();
    const bool has_value =
        condition != nullptr && !condition->uses_normal &&
        (condition->kind == ConditionKind::open || condition->kind == ConditionKind::dirichlet);
    const bool keeps_solute =
        named != nullptr ? named->kind == ConditionKind::flux && is_zero(named->value)
                         : files->mesh.part_kinds[exchange.part] == FaceMesh::PartKind::evaporation;
    if (named != nullptr && !has_value && !keeps_solute)
      throw InputError(fmt::format(
          "{}: '{}' is a package, and has no faces. Give its water a value in Open, or let it "
          "leave the solute behind with a Flux of 0.",
          named->value.place, files->mesh.parts[exchange.part].name));

    Outlet &outlet = outlets.emplace_back();
    outlet.cell = exchange.cell;
    outlet.flow = -exchange.flow;
    if (exchange.flow > 0)
    {
      DgPoints point(space);
      point.add(exchange.cell, space.moments[exchange.cell].centroid, flow.exchange_sites[k]);
      const double value = has_value ? point.evaluate(condition->value, time)[0] : 0;
      add(exchange.flow * value, place[0], outlet.load);
      range.values.include(value / contacts.partition(exchange.cell));
    }
    else if (!keeps_solute)
      add(outlet.flow, place, outlet.matrix);
    else
      range.grows = range.grows || exchange.flow < 0;
  }
  return outlets;
}

/// A well acts on the whole of its cells, as its water does in the flow.
std::vector<Outlet> OutletMaker::make_point(const std::size_t number, const double time,
                                            DataRange &range) const
{
  const PointSource &point = problem.points[number];
  std::vector<Outlet> outlets;
  for (const auto &[cell, share] : hosts[number])
  {
    const PointSource::Rates rates = point.rates(space.cells[cell].origin, time);
    Outlet &outlet = outlets.emplace_back();
    outlet.cell = cell;
    outlet.flow = -share * rates.flow;
    add(share * rates.draw, identity_block, outlet.matrix);
    add(share * rates.load,
        basis_at(point.is_well ? Point{} : space.moments[cell].scaled_position(point.position)),
        outlet.load);
    range.add(std::max(rates.flow, 0.0), rates.load / contacts.partition(cell));
  }
  return outlets;
}
} // namespace bmz

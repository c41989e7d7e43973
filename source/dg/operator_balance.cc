#include <bmz/base/parallel.h>
#include <bmz/dg/operator.h>
#include <bmz/transport/parts.h>

namespace bmz
{
RateLabels DgOperator::labels() const
{
  const Case *files = domain->stored_case();
  RateLabels result;
  bool has_unnamed = false;
  for (int face = 0; face < space.n_boundary_faces(); ++face)
  {
    const FaceLabel &label = outlet_maker.labels[face].label;
    result.face_ids.push_back(space.faces[space.mesh.n_inner_faces() + face].id);
    has_unnamed =
        has_unnamed || (label.parts.empty() &&
                        (files == nullptr || label.condition != data.boundary.closed_condition()));
  }
  result.has_unnamed_faces = anywhere(has_unnamed, comm());
  result.well_positions = accounts.positions();
  return result;
}

int DgOperator::storage_part_index() const
{
  return accounts.storage();
}

double DgOperator::storage_flux(const int cell, const Linear &u) const
{
  return -flow->saturation_rate(cell) * dot(mass[cell][0], u) -
         (flow->storage_flows.empty() ? 0 : flow->storage_flows[cell] * u[0]);
}

StageBalance DgOperator::balance(const StageEquation &equation, const Vector &w)
{
  const Vector values = concentration(w, equation.stage.time);
  const auto flux_of = [&](const Outlet &outlet)
  { return outlet.flux(space.get(values, outlet.cell)); };
  StageBalance stage;
  Rates &rates = stage.rates;
  rates.fluxes.assign(data.boundary.part_names().size() + 1, 0.0);
  rates.draws.assign(accounts.size(), 0.0);

  for (std::size_t face = 0; face < outlets.faces.size(); ++face)
  {
    const Outlet &outlet = outlets.faces[face];
    const double flux = flux_of(outlet);
    add_to_parts(outlet_maker.labels[face].label, flux, rates.fluxes);
    stage.outflow += flux;
    rates.face_fluxes.push_back(flux - dot(outlet.carried, space.get(values, outlet.cell)) -
                                outlet.carried_load);
  }

  for (std::size_t k = 0; k < outlets.exchanges.size(); ++k)
  {
    const double flux = flux_of(outlets.exchanges[k]);
    accounts.add(flow->exchanges[k], flux, rates);
    stage.outflow += flux;
  }
  accounts.add_zones(zones.draws(matrix, load, values), rates);

  for (std::size_t k = 0; k < outlets.points.size(); ++k)
    for (const Outlet &outlet : outlets.points[k])
    {
      rates.production -= flux_of(outlet);
      if (k < data.n_wells())
        rates.draws[k] += flux_of(outlet);
    }

  const int storage = accounts.storage();
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const Linear u = space.get(values, cell);
    rates.production += flow->saturation(cell, equation.stage.time) *
                        (sources[cell][0] - dot((*reaction)[cell][0], u));
    if (storage < 0)
      continue;
    rates.fluxes[storage] += storage_flux(cell, u);
    stage.outflow += storage_flux(cell, u);
  }

  sum_each(rates.fluxes, comm());
  sum_each(rates.draws, comm());
  rates.production = sum(rates.production, comm());
  stage.outflow = sum(stage.outflow, comm());
  if (!equation.history.empty())
    stage.accumulation = equation.stage.sigma * integral(w) - integral(equation.history);
  return stage;
}

double DgOperator::integral(const Vector &u)
{
  double total = 0;
  for (int cell = 0; cell < space.n_owned; ++cell)
    total += dot(mass[cell][0], space.get(u, cell));
  return sum(total, comm());
}

std::optional<std::vector<double>> DgOperator::flows(const double when)
{
  look_at(when);
  std::vector<double> by_part(data.boundary.part_names().size() + 1, 0.0);
  for (std::size_t face = 0; face < outlets.faces.size(); ++face)
    add_to_parts(outlet_maker.labels[face].label, outlets.faces[face].flow, by_part);
  for (const Exchange &exchange : flow->exchanges)
    by_part[exchange.part] -= exchange.flow;
  if (const int storage = accounts.storage(); storage >= 0)
    for (int cell = 0; cell < space.n_owned; ++cell)
      by_part[storage] += storage_flux(cell, {1, 0, 0, 0});
  sum_each(by_part, comm());
  return by_part;
}
} // namespace bmz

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
    result.face_ids.push_back(space.boundary[face].id);
    has_unnamed =
        has_unnamed || (label.parts.empty() &&
                        (files == nullptr || label.condition != data.boundary.closed_condition()));
  }
  for (int k = space.n_boundary_faces(); k < n_measured_faces(); ++k)
    result.face_ids.push_back(measured_face(k).id);
  result.regions = contacts.regions.names();
  result.has_unnamed_faces = anywhere(has_unnamed, comm());
  result.well_positions = accounts.positions();
  return result;
}

int DgOperator::storage_part_index() const
{
  return accounts.storage();
}

DgMeasuredFace DgOperator::measured_face(const int number) const
{
  const int face = space.mesh.n_inner_faces() + number, bank = number - space.n_boundary_faces();
  if (bank < 0)
    return {{face, false},
            &outlet_maker.labels[number].label,
            space.on_boundary(face).id,
            space.on_boundary(face).whole_id};
  const FaceSide side = contacts.side_of(bank);
  const DgContacts::Contact &contact = contacts.of_bank(bank);
  const int s = side.of_neighbor ? 1 : 0;
  return {side, &contact.labels[s], contact.ids[s], contact.whole_ids[s]};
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
  int bank = 0;
  for (const auto [total, diffusive] : contacts.fluxes(*flow, diffusions, values))
  {
    for (const int part : contacts.label(bank++).parts)
      rates.fluxes[part] += total;
    rates.face_fluxes.push_back(diffusive);
  }
  std::vector<double> by_group(contacts.regions.n_groups(), 0.0);
  const auto produce = [&](const int cell, const double rate)
  {
    rates.production += rate;
    by_group[contacts.regions.group(cell)] += rate;
  };

  for (std::size_t k = 0; k < outlets.exchanges.size(); ++k)
  {
    const double flux = flux_of(outlets.exchanges[k]);
    accounts.add(flow->exchanges[k], flux, rates);
    stage.outflow += flux;
  }
  accounts.add_zones(zones.draws(matrix, load, values, by_group), rates);

  for (std::size_t k = 0; k < outlets.points.size(); ++k)
    for (const Outlet &outlet : outlets.points[k])
    {
      produce(outlet.cell, -flux_of(outlet));
      if (k < data.n_wells())
        rates.draws[k] += flux_of(outlet);
    }

  const int storage = accounts.storage();
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    const Linear u = space.get(values, cell);
    produce(cell, flow->saturation(cell, equation.stage.time) *
                      (source_load(cell)[0] - dot((*reaction)[cell][0], u)));
    if (storage < 0)
      continue;
    rates.fluxes[storage] += storage_flux(cell, u);
    stage.outflow += storage_flux(cell, u);
  }

  sum_each(rates.fluxes, comm());
  sum_each(rates.draws, comm());
  rates.production = sum(rates.production, comm());
  rates.productions = contacts.regions.by_region(by_group, comm());
  stage.outflow = sum(stage.outflow, comm());
  if (!equation.stage.history.empty())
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

std::vector<double> DgOperator::region_integrals(const Vector &u)
{
  std::vector<double> by_group(contacts.regions.n_groups(), 0.0);
  for (int cell = 0; !contacts.regions.names().empty() && cell < space.n_owned; ++cell)
    by_group[contacts.regions.group(cell)] += dot(mass[cell][0], space.get(u, cell));
  return contacts.regions.by_region(by_group, comm());
}

std::optional<std::vector<double>> DgOperator::flows(const double when)
{
  look_at(when);
  std::vector<double> by_part(data.boundary.part_names().size() + 1, 0.0);
  for (std::size_t face = 0; face < outlets.faces.size(); ++face)
    add_to_parts(outlet_maker.labels[face].label, outlets.faces[face].flow, by_part);
  for (int bank = 0; bank < contacts.n_banks(); ++bank)
    for (const int part : contacts.label(bank).parts)
      by_part[part] += contacts.outflow(*flow, bank);
  for (const Exchange &exchange : flow->exchanges)
    by_part[exchange.part] -= exchange.flow;
  if (const int storage = accounts.storage(); storage >= 0)
    for (int cell = 0; cell < space.n_owned; ++cell)
      by_part[storage] += storage_flux(cell, {1, 0, 0, 0});
  sum_each(by_part, comm());
  return by_part;
}
} // namespace bmz

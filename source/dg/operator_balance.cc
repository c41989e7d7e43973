#include <bmz/base/parallel.h>
#include <bmz/dg/operator.h>
#include <bmz/transport/parts.h>

#include <map>

namespace bmz
{
namespace
{
/// The index of the part that stands for storage, or -1.
int storage_part_of(const Case *files)
{
  if (files == nullptr || files->mesh.parts.empty() ||
      files->mesh.parts.back().name != storage_part ||
      files->mesh.part_kinds.back() != FaceMesh::PartKind::package)
    return -1;
  return static_cast<int>(files->mesh.parts.size()) - 1;
}

const std::vector<StoredFlow::Well> &stored_wells(const Case *files)
{
  static const std::vector<StoredFlow::Well> none;
  return files != nullptr && files->flow ? files->flow->wells : none;
}
} // namespace

/// The problem's wells come first, and then those of the stored flow.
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
  for (std::size_t k = 0; k < data.n_wells(); ++k)
    result.well_positions.emplace_back(data.points[k].position.begin(),
                                       data.points[k].position.begin() + space.mesh.dim);

  std::multimap<int, std::size_t> wells_by_cell;
  const std::vector<StoredFlow::Well> &wells = stored_wells(files);
  for (std::size_t k = 0; k < wells.size(); ++k)
    wells_by_cell.emplace(wells[k].cell, k);
  std::vector<double> positions(3 * wells.size(), 0.0);
  for (int cell = 0; !wells.empty() && cell < space.n_owned; ++cell)
    for (auto [well, end] = wells_by_cell.equal_range(space.cells[cell].source); well != end;
         ++well)
      std::copy_n(space.moments[cell].centroid.begin(), 3, &positions[3 * well->second]);
  sum_each(positions, comm());
  for (std::size_t k = 0; k < wells.size(); ++k)
    result.well_positions.emplace_back(&positions[3 * k], &positions[3 * k] + space.mesh.dim);
  return result;
}

int DgOperator::storage_part_index() const
{
  return storage_part_of(domain->stored_case());
}

double DgOperator::storage_flux(const int cell, const Linear &u) const
{
  return -flow->saturation_rate(cell) * dot(mass[cell][0], u) -
         (flow->storage_flows.empty() ? 0 : flow->storage_flows[cell] * u[0]);
}

StageBalance DgOperator::balance(const StageEquation &equation, const Vector &w)
{
  const Case *files = domain->stored_case();
  const Vector values = concentration(w, equation.stage.time);
  const auto flux_of = [&](const Outlet &outlet)
  { return outlet.flux(space.get(values, outlet.cell)); };
  StageBalance stage;
  Rates &rates = stage.rates;
  rates.fluxes.assign(data.boundary.part_names().size() + 1, 0.0);
  rates.draws.assign(data.n_wells() + stored_wells(files).size(), 0.0);

  for (std::size_t face = 0; face < outlets.faces.size(); ++face)
  {
    const Outlet &outlet = outlets.faces[face];
    const double flux = flux_of(outlet);
    add_to_parts(outlet_maker.labels[face].label, flux, rates.fluxes);
    stage.outflow += flux;
    rates.face_fluxes.push_back(flux - dot(outlet.carried, space.get(values, outlet.cell)) -
                                outlet.carried_load);
  }

  std::map<std::pair<int, int>, std::size_t> wells;
  for (const StoredFlow::Well &well : stored_wells(files))
    wells.emplace(std::pair(well.part, well.cell), data.n_wells() + wells.size());
  for (std::size_t k = 0; k < outlets.exchanges.size(); ++k)
  {
    const Exchange &exchange = flow->exchanges[k];
    const double flux = flux_of(outlets.exchanges[k]);
    rates.fluxes[exchange.part] += flux;
    stage.outflow += flux;
    if (const auto well = wells.find({exchange.part, space.cells[exchange.cell].source});
        well != wells.end())
      rates.draws[well->second] += flux;
  }

  for (std::size_t k = 0; k < outlets.points.size(); ++k)
    for (const Outlet &outlet : outlets.points[k])
    {
      rates.production -= flux_of(outlet);
      if (k < data.n_wells())
        rates.draws[k] += flux_of(outlet);
    }

  const int storage = storage_part_of(files);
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
  if (const int storage = storage_part_of(domain->stored_case()); storage >= 0)
    for (int cell = 0; cell < space.n_owned; ++cell)
      by_part[storage] += storage_flux(cell, {1, 0, 0, 0});
  sum_each(by_part, comm());
  return by_part;
}
} // namespace bmz

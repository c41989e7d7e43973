#include <bmz/base/parallel.h>
#include <bmz/dg/accounts.h>
#include <bmz/transport/parts.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Clips the outflow in a @p net amount at zero, and scales it.
void limit_outflow(const double inflow, const double factor, double &net)
{
  if (const double outflow = net + inflow; outflow < 0 || factor != 1)
    net = factor * std::max(outflow, 0.0) - inflow;
}

double &entry_of(NamedValues &values, const std::string &name)
{
  return std::find_if(values.begin(), values.end(), [&](const auto &v) { return v.first == name; })
      ->second;
}
} // namespace

DgAccounts::DgAccounts(const DgDomain &domain, const Problem &problem)
    : space(domain.space()), problem(problem), files(domain.stored_case())
{
  if (files != nullptr && files->flow && files->flow->is_stepwise)
  {
    wells = files->flow->wells;
    const std::vector<PartName> &parts = files->mesh.parts;
    n_packages = std::find_if(parts.begin(), parts.end(),
                              [](const PartName &part) { return part.is_inside(); }) -
                 parts.begin();
    if (n_packages > 0 && parts[n_packages - 1].name == storage_part)
      storage_number = static_cast<int>(--n_packages);
  }
  for (const StoredFlow::Well &well : wells)
    well_numbers.emplace(std::pair(well.cell, well.part), static_cast<int>(well_numbers.size()));
  for (int cell = 0; !wells.empty() && cell < space.n_owned; ++cell)
  {
    const auto origin = static_cast<int>(space.cells[cell].origin);
    for (auto well = well_numbers.lower_bound({origin, 0});
         well != well_numbers.end() && well->first.first == origin; ++well)
      own_wells.emplace_back(well->second, cell);
  }
  first_well = problem.n_wells();
  first_zone = first_well + wells.size();
  first_well_inflow = first_zone + problem.zones.size();
  first_package_inflow = first_well_inflow + wells.size();
}

int DgAccounts::well_of(const Exchange &exchange) const
{
  const auto found = well_numbers.find({int(space.cells[exchange.cell].origin), exchange.part});
  return found == well_numbers.end() ? -1 : found->second;
}

std::vector<std::vector<double>> DgAccounts::positions() const
{
  std::vector<double> centroids(3 * wells.size(), 0.0);
  for (const auto &[well, cell] : own_wells)
    std::copy_n(space.moments[cell].centroid.begin(), 3, &centroids[3 * std::size_t(well)]);
  sum_each(centroids, space.comm);

  std::vector<std::vector<double>> result(size());
  for (std::size_t k = 0; k < first_zone; ++k)
  {
    const double *x =
        k < first_well ? problem.points[k].position.data() : &centroids[3 * (k - first_well)];
    result[k].assign(x, x + space.mesh.dim);
  }
  return result;
}

void DgAccounts::add(const Exchange &exchange, const double flux, Rates &rates) const
{
  const double inflow = exchange.flow > 0 ? -flux : 0;
  rates.fluxes[exchange.part] += flux;
  // Only those of an aquifer have an account.
  if (static_cast<std::size_t>(exchange.part) < n_packages)
    rates.draws[first_package_inflow + exchange.part] += inflow;
  if (const int well = well_of(exchange); well >= 0)
  {
    rates.draws[first_well + well] += flux;
    rates.draws[first_well_inflow + well] += inflow;
  }
}

void DgAccounts::add_zones(const std::vector<double> &draws, Rates &rates) const
{
  for (std::size_t k = 0; k < draws.size(); ++k)
  {
    rates.draws[first_zone + k] = draws[k];
    rates.production -= draws[k];
  }
}

double DgAccounts::limit(const bool is_steady, Measures &measures) const
{
  const std::vector<WellDraw> &all = measures.wells;
  double positive = is_steady ? 0 : measures.integral, negative = 0;
  for (std::size_t k = 0; k < n_packages; ++k)
  {
    const std::string &name = files->mesh.parts[k].name;
    const WellDraw &inflow = all[first_package_inflow + k];
    const double outflow = is_steady ? entry_of(measures.fluxes, name) + inflow.draw
                                     : entry_of(measures.passed, name) + inflow.drawn;
    (outflow > 0 ? positive : negative) += std::abs(outflow);
  }
  const double factor = negative < positive ? 1 - negative / positive : 1;

  measures.integral *= factor;
  for (std::size_t k = 0; k < n_packages; ++k)
  {
    const std::string &name = files->mesh.parts[k].name;
    const WellDraw &inflow = all[first_package_inflow + k];
    limit_outflow(inflow.draw, factor, entry_of(measures.fluxes, name));
    limit_outflow(inflow.drawn, factor, entry_of(measures.passed, name));
  }
  for (std::size_t k = 0; k < wells.size(); ++k)
  {
    const WellDraw &inflow = all[first_well_inflow + k];
    limit_outflow(inflow.draw, factor, measures.wells[first_well + k].draw);
    limit_outflow(inflow.drawn, factor, measures.wells[first_well + k].drawn);
  }
  return factor;
}

void DgAccounts::report(const DgFlow &flow, const Vector &u, const Range &bounds,
                        Measures &measures) const
{
  std::vector<WellDraw> &all = measures.wells;
  for (std::size_t k = 0; k < problem.zones.size(); ++k)
    measures.zones.emplace_back(all[first_zone + k]).name = problem.zones[k].name;
  for (std::size_t k = 0; k < n_packages; ++k)
    measures.entered.emplace_back(files->mesh.parts[k].name, all[first_package_inflow + k].drawn);
  all.resize(first_zone);
  if (!wells.empty())
    report_water(flow, u, bounds, measures);
}

void DgAccounts::report_water(const DgFlow &flow, const Vector &u, const Range &bounds,
                              Measures &measures) const
{
  std::vector<double> flows(wells.size(), 0.0), values = flows;
  for (const Exchange &exchange : flow.exchanges)
    if (const int well = well_of(exchange); well >= 0)
      flows[well] -= exchange.flow;
  for (const auto &[well, cell] : own_wells)
    values[well] = space.get(u, cell)[0];
  sum_each(flows, space.comm);
  sum_each(values, space.comm);
  for (std::size_t k = 0; k < wells.size(); ++k)
  {
    WellDraw &well = measures.wells[first_well + k];
    well.name = wells[k].name;
    well.flow = flows[k];
    well.mean =
        flows[k] < 0 ? well.draw / flows[k] + 0.0 : std::clamp(values[k], bounds.low, bounds.high);
  }
}
} // namespace bmz

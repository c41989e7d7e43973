#include <bmz/base/sum_of.h>
#include <bmz/cell/quadrature.h>
#include <bmz/flow/sources.h>
#include <bmz/sampling/sampling.h>

#include <numeric>

namespace bmz
{
WaterSources::WaterSources(const FlowMesh &mesh, const Field &recharge, const double time,
                           const WellCells &wells, const std::vector<double> &flows)
    : width(mesh.cells.vertices_per_cell())
{
  for (auto [well, cell, fractions] : wells)
  {
    for (double &fraction : fractions)
      fraction *= flows[well];
    from_wells.emplace(cell, fractions);
  }
  if (is_zero(recharge))
    return;
  recharges.assign(mesh.cells.n_owned * width, 0.0);
  raised.assign(mesh.cells.n_owned, 0.0);
  for (const auto [first, last] : cell_chunks(static_cast<int>(mesh.active.size())))
  {
    SamplePoints points(mesh.cells);
    for (int i = first; i < last; ++i)
      points.add_cell(mesh.active[i]);
    const std::vector<double> values = points.evaluate(recharge, time);
    auto value = values.begin();
    for (int i = first; i < last; ++i)
    {
      const CellMap map = mesh.cells.map(mesh.active[i]);
      const CellRule &rule = cell_rule(map.cell.shape);
      for (std::size_t q = 0; q < rule.points.size(); ++q)
        recharges[mesh.active[i] * width + q] =
            *value++ * rule.weight * map.volume_factor(rule.points[q]);
    }
  }
}

AtPoints<> WaterSources::at(const int cell) const
{
  AtPoints<> values{};
  if (!recharges.empty())
    std::copy_n(&recharges[cell * width], width, values.begin());
  for (auto [well, end] = from_wells.equal_range(cell); well != end; ++well)
    for (std::size_t q = 0; q < width; ++q)
      values[q] += well->second[q];
  return values;
}

double WaterSources::total(const int cell) const
{
  const AtPoints<> values = at(cell);
  return std::accumulate(values.begin(), values.end(), 0.0);
}

double WaterSources::recharge_size(const int cell) const
{
  double size = 0;
  for (std::size_t q = 0; q < width && !recharges.empty(); ++q)
    size += std::abs(recharges[cell * width + q]);
  return size;
}

void WaterSources::raise_recharge(const int cell, const double fraction)
{
  if (recharges.empty())
    return;
  raised[cell] = fraction;
  for (std::size_t q = 0; q < width; ++q)
    recharges[cell * width + q] += fraction * std::abs(recharges[cell * width + q]);
}

double WaterSources::well_size(const int cell) const
{
  double size = 0;
  for (auto [well, end] = from_wells.equal_range(cell); well != end; ++well)
    size += std::abs(std::accumulate(well->second.begin(), well->second.end(), 0.0));
  return size;
}

std::vector<Surplus> balance_basins(const FlowMesh &mesh, const Basins &basins,
                                    WaterSources &sources, Velocity &velocity)
{
  const auto on_boundary = [&](const int cell, const int side)
  { return mesh.neighbor(cell, side) == LocalMesh::no_neighbor && !mesh.cells.hangs(cell, side); };
  const auto surplus_of = [&](const int cell)
  {
    double surplus = sources.total(cell);
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      if (mesh.kinds[mesh.index(cell, side)] == SideKind::fixed)
        surplus -= *velocity.of(cell, side);
    return surplus;
  };
  const auto adjustable_of = [&](const int cell)
  {
    double size = sources.recharge_size(cell);
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      size += on_boundary(cell, side) ? std::abs(*velocity.of(cell, side)) : 0;
    return size;
  };
  const std::vector<double> surpluses = basins.sums(mesh, surplus_of);
  const std::vector<double> adjustable = basins.sums(mesh, adjustable_of);
  const std::vector<double> wells =
      basins.sums(mesh, [&](const int cell) { return sources.well_size(cell); });

  for (const int cell : mesh.active)
    if (const int basin = basins.of_cells[cell]; basin != Basins::none && adjustable[basin] > 0)
    {
      const double fraction = surpluses[basin] / adjustable[basin];
      sources.raise_recharge(cell, -fraction);
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        if (double *modes = velocity.of(cell, side); on_boundary(cell, side))
          add_evenly(mesh.cells, cell, side, fraction * std::abs(modes[0]), modes);
    }

  std::vector<Surplus> result;
  for (std::size_t basin = 0; basin < surpluses.size(); ++basin)
  {
    const double size = adjustable[basin] + wells[basin];
    result.push_back(
        {(size + surpluses[basin]) / 2, (size - surpluses[basin]) / 2, adjustable[basin]});
  }
  return result;
}
} // namespace bmz

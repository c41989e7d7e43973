#include <bmz/base/parallel.h>
#include <bmz/dg/cell_integrals.h>
#include <bmz/dg/zones.h>
#include <bmz/error.h>
#include <bmz/input/text.h>

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
std::vector<double> at_centroids(const DgSpace &space, const std::vector<int> &cells,
                                 const Field &field, const double time)
{
  DgPoints centroids(space);
  for (const int cell : cells)
    centroids.add(cell, space.moments[cell].centroid);
  return centroids.evaluate(field, time);
}
} // namespace

DgZones::DgZones(const DgSpace &space, const Problem &problem, const DgContacts &contacts)
    : space(space), problem(problem), contacts(contacts), own(problem.zones.size())
{
  std::vector<int> all(own.empty() ? 0 : space.n_owned);
  std::iota(all.begin(), all.end(), 0);
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    const Zone &zone = problem.zones[k];
    std::vector<double> inside;
    collectively(space.comm, [&] { inside = at_centroids(space, all, zone.indicator, 0); });
    std::copy_if(all.begin(), all.end(), std::back_inserter(own[k].numbers),
                 [&](const int cell) { return inside[cell] != 0; });
    if (!anywhere(!own[k].numbers.empty(), space.comm))
      throw InputError(
          fmt::format("{}: the region {} has no cells.", zone.value.place, in_quotes(zone.name)));
  }
}

void DgZones::share_loading(const DgFlow &flow, const double rate, Cells &cells) const
{
  cells.values.clear();
  for (const int cell : cells.numbers)
    cells.values.push_back(flow.saturation(cell, flow.end) * space.moments[cell].volume);
  const double water =
      sum(std::accumulate(cells.values.begin(), cells.values.end(), 0.0), space.comm);
  for (double &value : cells.values)
    value *= rate / water;
}

bool DgZones::move_to(const DgFlow &flow, const double time, DataRange &range)
{
  bool has_changed = false;
  holders.assign(own.empty() ? 0 : space.n_owned, -1);
  for (std::size_t k = 0; k < own.size(); ++k)
  {
    const Zone &zone = problem.zones[k];
    Cells &cells = own[k];
    double number = 0;
    collectively(space.comm,
                 [&]
                 {
                   number = uniform_value(zone.is_fixed ? zone.is_active : zone.value, time);
                   if (zone.is_fixed && number != 0)
                     cells.values = at_centroids(space, cells.numbers, zone.value, time);
                 });
    if (!zone.is_fixed)
    {
      share_loading(flow, number, cells);
      range.add_source({number, number});
      continue;
    }
    has_changed = std::exchange(cells.is_held, number != 0) != (number != 0) || has_changed;
    for (std::size_t i = 0; cells.is_held && i < cells.numbers.size(); ++i)
    {
      holders[cells.numbers[i]] = static_cast<int>(k);
      range.values.include(cells.values[i] / contacts.partition(cells.numbers[i]));
    }
  }
  return has_changed;
}

void DgZones::stiffen(std::vector<CellDiffusion> &diffusions) const
{
  constexpr double contrast = 1e3;
  if (own.empty())
    return;
  // A held cell may have no dispersion of its own, as when a well's water leaves it on all sides.
  const std::vector<CellDiffusion> given = diffusions;
  for (int cell = 0; cell < space.n_owned; ++cell)
  {
    if (holders[cell] < 0)
      continue;
    double greatest = 0;
    for (const int index : space.sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      const bool is_inner = side.face < space.mesh.n_inner_faces();
      const Tensor &tensor = given[is_inner ? side.opposite().cell(space.mesh) : cell].tensor;
      greatest = std::max(greatest, tensor(0, 0) + tensor(1, 1) + tensor(2, 2));
    }
    diffusions[cell] = {{}, contrast};
    for (int d = 0; d < space.mesh.dim; ++d)
      diffusions[cell].tensor(d, d) = greatest;
  }
  space.update_ghosts(diffusions);
}

std::vector<bool> DgZones::held_unknowns() const
{
  std::vector<bool> is_held(space.unknowns.n_owned, false);
  for (std::size_t i = 0; i < holders.size() * space.n_functions(); ++i)
    is_held[i] = holders[i / space.n_functions()] >= 0;
  return is_held;
}

void DgZones::hold(Vector &u) const
{
  for (const Cells &cells : own)
    for (std::size_t i = 0; cells.is_held && i < cells.numbers.size(); ++i)
      space.set(cells.numbers[i], {cells.values[i], 0, 0, 0}, u);
  if (!own.empty())
    space.unknowns.update_ghosts(u.data());
}

void DgZones::add_loading(Vector &load) const
{
  for (std::size_t k = 0; k < own.size(); ++k)
    for (std::size_t i = 0; !problem.zones[k].is_fixed && i < own[k].numbers.size(); ++i)
      load[std::size_t(own[k].numbers[i]) * space.n_functions()] += own[k].values[i];
}

std::vector<double> DgZones::draws(const SparseMatrix &matrix, const Vector &load, const Vector &u,
                                   std::vector<double> &productions) const
{
  std::vector<double> draws(own.size(), 0.0);
  for (std::size_t k = 0; k < own.size(); ++k)
    for (std::size_t i = 0; i < own[k].numbers.size(); ++i)
    {
      const int cell = own[k].numbers[i], row = cell * space.n_functions();
      double draw = 0;
      if (!problem.zones[k].is_fixed)
        draw = -own[k].values[i];
      else if (holders[cell] == static_cast<int>(k))
        draw = load[row] - matrix.row_times(row, u.data());
      draws[k] += draw;
      productions[contacts.regions.group(cell)] -= draw;
    }
  return draws;
}
} // namespace bmz

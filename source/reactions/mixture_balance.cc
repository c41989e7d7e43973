// What the processes of a Mixture add to the species' balances.

#include <bmz/base/parallel.h>
#include <bmz/reactions/mixture.h>
#include <bmz/reactions/stage_state.h>
#include <bmz/transport/parts.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
double Mixture::content(const Vector &store) const
{
  const std::vector<double> &weights = state->cells.set.weights;
  return sum(std::inner_product(weights.begin(), weights.end(), store.begin(), 0.0), state->comm);
}

std::vector<double> Mixture::contents_by_region(const Vector &store) const
{
  const PointState &cells = state->cells;
  std::vector<double> by_group(cells.regions.n_groups(), 0.0);
  for (int cell = 0; cell < cells.set.n_elements(); ++cell)
    for (int q = cells.set.starts[cell]; q < cells.set.starts[cell + 1]; ++q)
      by_group[cells.regions.group(cell)] += cells.set.weights[q] * store[q];
  return cells.regions.by_region(by_group, state->comm);
}

std::optional<StageBalance> Mixture::contribution(const int species,
                                                  const std::vector<StageEquation> &equations,
                                                  const std::vector<Vector *> &w) const
{
  if (!kinetics.touches(species))
    return std::nullopt;
  const OpenSystem &system = *state->species[species].system;
  const PointState &cells = state->cells, &walls = state->walls;
  StageBalance stage;
  Rates &rates = stage.rates;
  rates.fluxes.assign(operators[species]->problem().boundary.part_names().size() + 1, 0.0);
  std::vector<double> in_cells(cells.regions.n_groups(), 0.0),
      on_banks(walls.regions.n_groups(), 0.0);

  for (const PointState::Term &term : cells.terms)
    for (int cell = 0; term.process->yield(species) != 0 && cell < cells.set.n_elements(); ++cell)
    {
      const OpenSystem::Saturation water = system.saturation(cell, state->time);
      const double amount = term.process->yield(species) * cells.integral(term, cell);
      if (!term.is_storage())
        in_cells[cells.regions.group(cell)] += water.fraction * amount;
      else if (water.rate != 0)
      {
        rates.fluxes[system.storage_part()] += water.rate * amount;
        stage.outflow += water.rate * amount;
      }
    }

  const std::vector<OpenSystem::Face> faces =
      walls.faces.empty() ? std::vector<OpenSystem::Face>() : system.faces();
  rates.face_fluxes.assign(faces.size(), 0.0);
  for (const PointState::Term &term : walls.terms)
    for (int element = 0; element < walls.set.n_elements(); ++element)
    {
      const double flux = -term.process->yield(species) * walls.integral(term, element);
      rates.face_fluxes[walls.faces[element]] += flux;
      // What reacts on an interface counts as produced on that bank, and not as crossing.
      if (faces[walls.faces[element]].is_inside)
      {
        on_banks[walls.regions.group(element)] -= flux;
        continue;
      }
      add_to_parts(*faces[walls.faces[element]].label, flux, rates.fluxes);
      stage.outflow += flux;
    }

  sum_each(rates.fluxes, state->comm);
  rates.production = sum(std::accumulate(in_cells.begin(), in_cells.end(), 0.0) +
                             std::accumulate(on_banks.begin(), on_banks.end(), 0.0),
                         state->comm);
  rates.productions = walls.regions.by_region(on_banks, state->comm);
  const std::vector<double> others = cells.regions.by_region(in_cells, state->comm);
  std::transform(others.begin(), others.end(), rates.productions.begin(), rates.productions.begin(),
                 std::plus<>());
  stage.outflow = sum(stage.outflow, state->comm);
  if (const auto store = std::find(stored.begin(), stored.end(), species);
      store != stored.end() && state->sigma > 0)
  {
    const std::size_t field = n_species() + (store - stored.begin());
    stage.accumulation = state->sigma * content(*w[field]) - content(equations[field].history);
  }
  return stage;
}

std::vector<double> Mixture::reaction_rates() const
{
  std::vector<double> rates;
  if (!state)
    return rates;
  for (const PointState &points : state->states)
    for (const PointState::Term &term : points.terms)
    {
      if (term.process->kind != Process::Kind::reaction)
        continue;
      double &total = rates.emplace_back();
      for (int element = 0; element < points.set.n_elements(); ++element)
        total +=
            (points.is_wall ? 1
                            : state->species[0].system->saturation(element, state->time).fraction) *
            points.integral(term, element);
    }
  sum_each(rates, state->comm);
  return rates;
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/reactions/diagnosis.h>
#include <bmz/reactions/mixture.h>
#include <bmz/reactions/newton.h>

#include <algorithm>

namespace bmz
{
namespace
{
PointState::Term &storage_of(PointState &cells, const int species)
{
  return *std::find_if(cells.terms.begin(), cells.terms.end(),
                       [species](const PointState::Term &term)
                       { return term.is_storage() && term.process->yield(species) != 0; });
}

Vector store_of(const StageState &state, const PointState::Term &term)
{
  const PointSet &set = state.cells.set;
  Vector store(set.size());
  for (int cell = 0; cell < set.n_elements(); ++cell)
    for (int q = set.starts[cell]; q < set.starts[cell + 1]; ++q)
      store[q] = state.species[0].system->saturation(cell, state.time).fraction * term.values[q];
  return store;
}
} // namespace

Mixture::Mixture(const Kinetics &kinetics, std::vector<std::shared_ptr<Operator>> all,
                 Stopwatch &watch, Notify notify)
    : kinetics(kinetics), operators(std::move(all)), watch(watch), notify(std::move(notify)),
      is_shown(n_species(), false), rises(is_shown), falls(is_shown),
      unstopped(n_species(), nullptr)
{
  std::vector<Operator *> plain;
  bool is_coupled = false;
  for (int species = 0; species < kinetics.n_species(); ++species)
  {
    plain.push_back(operators[species].get());
    is_coupled = is_coupled || kinetics.touches(species);
    for (const int other : kinetics.lagged[species])
      is_shown[other] = true;
  }
  for (const Process &process : kinetics.processes)
    if (process.kind == Process::Kind::storage)
      stored.push_back(process.yields[0].species);
  if (is_coupled)
    state = std::make_unique<StageState>(kinetics, plain);
  for (const std::vector<int> &species : kinetics.groups())
    groups.push_back({species, kinetics.touches(species[0])
                                   ? std::make_unique<Newton>(*state, species, watch)
                                   : nullptr});
}

Mixture::~Mixture() = default;

void Mixture::set_views(std::vector<SolutionView *> all)
{
  views = std::move(all);
  for (const Process &process : kinetics.processes)
    for (const Process::Yield &yield : process.yields)
      if (process.kind != Process::Kind::storage || process.rate.used.size() > 1)
        views[yield.species]->open_range(false, false);
}

std::unique_ptr<Mixture> Mixture::twin() const
{
  std::vector<std::shared_ptr<Operator>> twins;
  for (const std::shared_ptr<Operator> &transport : operators)
    twins.push_back(transport->twin());
  auto twin = std::make_unique<Mixture>(kinetics, std::move(twins), watch, [](const Notice &) {});
  twin->views = views;
  twin->is_twin = true;
  return twin;
}

std::vector<Vector> Mixture::stores_for(const std::vector<const Vector *> &vectors,
                                        const double time)
{
  if (stored.empty())
    return {};
  state->time = time;
  std::vector<int> all;
  for (int species = 0; species < kinetics.n_species(); ++species)
  {
    Vector u = *vectors[species];
    state->species[species].system->to_function(time, u);
    state->cells.take(*state->species[species].system, u, species);
    all.push_back(species);
  }
  state->update_sizes(all);
  ask_for_signs(all);
  std::vector<Vector> stores;
  for (const int species : stored)
  {
    PointState::Term &term = storage_of(state->cells, species);
    state->find_chords(state->cells, term);
    if (const std::optional<Setback> setback = state->linearize(state->cells, term))
      throw InputError(setback->cause);
    stores.push_back(store_of(*state, term));
  }
  return stores;
}

const std::vector<int> &Mixture::store_starts() const
{
  return state->cells.set.starts;
}

void Mixture::show(const std::vector<const Vector *> &vectors, const double time)
{
  for (std::size_t species = 0; species < n_species(); ++species)
    if (is_shown[species])
      state->species[species].system->to_function(time, state->species[species].published =
                                                            *vectors[species]);
  if (std::count(is_shown.begin(), is_shown.end(), true) > 0)
    state->publish();
}

void Mixture::publish(const std::vector<int> &species)
{
  for (const int s : species)
    if (is_shown[s])
    {
      state->species[s].published = *state->species[s].u;
      state->publish();
    }
}

bool Mixture::ask_for_signs(const std::vector<int> &species)
{
  bool is_news = false;
  for (const int s : species)
    if (Magnitude &magnitude = state->magnitudes[s]; !magnitude.has_sign)
    {
      const Range range = views[s]->allowed_range();
      magnitude.has_sign = range.low < 0;
      magnitude.is_fed = magnitude.is_fed || magnitude.has_sign || (range.high > 0 && !rises[s]);
      is_news = is_news || magnitude.has_sign;
    }
  return is_news;
}

void Mixture::begin_stage(const std::vector<StageEquation> &equations,
                          const std::vector<Vector *> &w)
{
  state->time = equations[0].stage.time;
  state->sigma = equations[0].stage.sigma;
  for (std::size_t species = 0; species < n_species(); ++species)
  {
    state->species[species].equation = &equations[species];
    state->species[species].u = w[species];
  }
  for (std::size_t k = 0; k < stored.size(); ++k)
    state->species[stored[k]].stored_history =
        state->sigma > 0 ? &equations[n_species() + k].history : nullptr;
}

/// Whether a species has a sign may show only in the solution, which then has to be found again.
void Mixture::solve_group(Newton &newton, const bool is_last_stage)
{
  const std::vector<int> &species = newton.species();
  for (const int s : species)
    state->species[s].system->to_function(state->time, *state->species[s].u);
  const bool has_guess = state->sigma > 0 || newton.take_initial_values();
  publish(species);
  newton.start();
  ask_for_signs(species);
  newton.solve(has_guess);
  while (is_last_stage && !is_twin && widen_ranges(newton) && ask_for_signs(species) &&
         !newton.has_linear_equations())
  {
    newton.start();
    newton.solve(true);
  }
  newton.finish();
}

bool Mixture::widen_ranges(const Newton &newton)
{
  bool any_falls = false;
  for (const int s : newton.species())
  {
    const Influence influence = find_influence(*state, s, !rises[s], !falls[s]);
    rises[s] = rises[s] || influence.rises;
    falls[s] = falls[s] || influence.falls;
    any_falls = any_falls || influence.falls;
    if (influence.rises || influence.falls)
      views[s]->open_range(influence.falls, influence.rises);
    if (influence.unstopped != nullptr)
      unstopped[s] = influence.unstopped;
    if (unstopped[s] != nullptr)
      if (const std::optional<Notice> notice = check_deficit(*state, s, *unstopped[s]))
        warn_once(*notice);
  }
  watch.lap("reactions");
  return any_falls;
}

std::vector<double> Mixture::solve(const std::vector<StageEquation> &equations,
                                   const std::vector<Vector *> &w)
{
  std::vector<double> forces(n_species(), 0.0);
  if (state)
    begin_stage(equations, w);
  for (const Group &group : groups)
  {
    const int first = group.species[0];
    if (group.newton)
      solve_group(*group.newton, equations[0].number + 1 == equations[0].step.stages.size());
    else
      forces[first] = operators[first]->solve(equations[first], *w[first]);
    if (!state)
      continue;
    if (!group.newton)
    {
      OpenSystem &system = *state->species[first].system;
      system.to_function(state->time, *w[first]);
      for (PointState &points : state->states)
        points.take(system, *w[first], first);
      state->update_sizes(group.species);
      ask_for_signs(group.species);
    }
    publish(group.species);
  }
  for (std::size_t species = 0; state && species < n_species(); ++species)
  {
    state->species[species].system->to_vector(state->time, *w[species]);
    state->species[species].peak =
        std::max(state->species[species].peak, state->species[species].size);
  }
  for (std::size_t k = 0; k < stored.size(); ++k)
    *w[n_species() + k] = store_of(*state, storage_of(state->cells, stored[k]));
  return forces;
}

void Mixture::warn_once(const Notice &notice)
{
  if (std::count(topics.begin(), topics.end(), notice.topic()) > 0)
    return;
  topics.push_back(notice.topic());
  notify(notice);
}

void Mixture::check_resolution()
{
  for (std::size_t k = 0; state && k < state->cells.terms.size(); ++k)
    if (const std::optional<Notice> notice = check_reaction_zone(*state, state->cells.terms[k]))
      warn_once(*notice);
}

std::uint64_t Mixture::n_iterations() const
{
  std::uint64_t total = 0;
  for (const Group &group : groups)
    total += group.newton ? group.newton->linear_work().iterations
                          : operators[group.species[0]]->n_iterations();
  return total;
}

Statistics Mixture::statistics() const
{
  Statistics statistics = operators[0]->statistics();
  for (const Group &group : groups)
    if (group.newton)
    {
      const GroupEquations::Work work = group.newton->linear_work();
      statistics.solver = work.solver.empty() ? statistics.solver : work.solver;
      statistics.factorizations += work.factorizations;
      statistics.newton_iterations += group.newton->n_iterations();
    }
    else if (group.species[0] > 0)
      statistics.factorizations += operators[group.species[0]]->statistics().factorizations;
  return statistics;
}
} // namespace bmz

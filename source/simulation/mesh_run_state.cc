// What a MeshRun hands to a checkpoint or to the next mesh.

#include "mesh_run.h"

#include <bmz/base/parallel.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr const char *rates_key = "reaction rates", *extents_key = "reaction extents";

/// Appends the records of a @p part to those of the @p whole.
void append_records(State part, State &whole)
{
  std::vector<double> records;
  if (whole.record_size > 0)
    for (std::size_t cell = 0; cell < whole.cell_ids.size(); ++cell)
      for (const State *source : {&whole, &part})
        std::copy_n(&source->records[cell * source->record_size], source->record_size,
                    std::back_inserter(records));
  else
  {
    records = std::move(part.records);
    whole.cell_ids = std::move(part.cell_ids);
  }
  whole.records = std::move(records);
  whole.record_size += part.record_size;
}

State part_of_records(const State &whole, const std::size_t first, const std::size_t size)
{
  if (first + size > whole.record_size)
    throw InputError("cannot resume: the checkpoint belongs to another problem.");
  State part{whole.step, whole.time, {}, whole.cell_ids, size, {}};
  for (std::size_t cell = 0; cell < whole.cell_ids.size(); ++cell)
    std::copy_n(&whole.records[cell * whole.record_size + first], size,
                std::back_inserter(part.records));
  return part;
}

/// A store has this much room in each record.
std::size_t most_points(const Mixture &mixture)
{
  int most = 0;
  for (std::size_t k = 1; !mixture.stored_species().empty() && k < mixture.store_starts().size();
       ++k)
    most = std::max(most, mixture.store_starts()[k] - mixture.store_starts()[k - 1]);
  return static_cast<std::size_t>(maximum(most, mixture.operators[0]->comm()));
}
} // namespace

std::vector<Vector *> MeshRun::functions(const std::size_t number)
{
  std::vector<Vector *> all = {&fields[number]->now.u, &fields[number]->now.previous};
  if (adaptive)
    all.push_back(&adaptive->errors[number]);
  return all;
}

std::vector<double> MeshRun::contents() const
{
  std::vector<double> all;
  for (const auto which : {&Trajectory::u, &Trajectory::previous})
    for (const Integrator &store : stores)
      all.push_back(mixture.content(store.now.*which));
  return all;
}

void MeshRun::follow_functions(const std::vector<double> &contents)
{
  const double time = now.time > 0 ? std::nextafter(now.time, 0.0) : 0;
  auto content = contents.begin();
  for (const auto which : {&Trajectory::u, &Trajectory::previous})
  {
    std::vector<Vector> amounts = mixture.stores_for(vectors(which), time);
    for (std::size_t k = 0; k < amounts.size(); ++k)
    {
      Vector &store = stores[k].now.*which = std::move(amounts[k]);
      if (contents.empty())
        continue;
      // What the new mesh lacks goes where the store is.
      Vector sizes(store.size());
      std::transform(store.begin(), store.end(), sizes.begin(),
                     [](const double x) { return std::abs(x); });
      const double lack = *content++ - mixture.content(store), size = mixture.content(sizes);
      for (std::size_t q = 0; size > 0 && q < store.size(); ++q)
        store[q] += lack / size * sizes[q];
    }
  }
  mixture.show(vectors(&Trajectory::u), time);
}

void MeshRun::save(State &state) const
{
  now.save(state);
  schedule.save(state);
  if (adaptive)
    adaptive->save(state.numbers);
  for (const SpeciesRun &own : species)
  {
    NamedNumbers numbers;
    own.transport->save(numbers);
    own.balance->save(numbers);
    own.view->save(numbers);
    state.numbers.add(species_prefix(own.context.number), numbers);
  }
  if (reaction_rates.empty())
    return;
  state.numbers.set(rates_key, reaction_rates);
  extents.save(state.numbers, extents_key);
}

void MeshRun::restore(const State &state)
{
  for (Integrator *field : fields)
    field->now.restore(state);
  schedule.restore(state);
  mixture.show(vectors(&Trajectory::u), std::nextafter(now.time, 0.0));
  if (adaptive)
    adaptive->restore(state.numbers);
  for (SpeciesRun &own : species)
  {
    const NamedNumbers numbers = state.numbers.under(species_prefix(own.context.number));
    own.transport->restore(numbers);
    own.balance->restore(numbers);
    own.view->restore(numbers);
  }
  // A run that goes on with other reactions counts them anew.
  if (!state.numbers.has(rates_key) ||
      state.numbers.lists.at(rates_key).size() != reaction_rates.size())
    return;
  reaction_rates = state.numbers.list(rates_key, reaction_rates.size());
  extents.restore(state.numbers, extents_key);
}

void MeshRun::save_records(State &state)
{
  const std::size_t room = most_points(mixture);
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    const std::vector<Vector *> all = functions(f);
    State part;
    if (f < species.size())
      species[f].transport->save_functions({all.begin(), all.end()}, part);
    else
    {
      const std::vector<int> &starts = mixture.store_starts();
      part.record_size = all.size() * room;
      part.records.assign(state.cell_ids.size() * part.record_size, 0.0);
      for (std::size_t cell = 0; cell < state.cell_ids.size(); ++cell)
        for (std::size_t k = 0; k < all.size(); ++k)
          std::copy(all[k]->begin() + starts[cell], all[k]->begin() + starts[cell + 1],
                    &part.records[(cell * all.size() + k) * room]);
    }
    append_records(std::move(part), state);
  }
}

void MeshRun::restore_records(const State &state)
{
  if (fields.size() == 1)
    return species[0].transport->restore_functions(state, functions(0));
  const std::size_t room = most_points(mixture), store_size = functions(0).size() * room;
  const std::size_t size =
      (state.record_size - std::min(state.record_size, stores.size() * store_size)) /
      species.size();
  for (std::size_t s = 0; s < species.size(); ++s)
    species[s].transport->restore_functions(part_of_records(state, s * size, size), functions(s));
  for (std::size_t k = 0; k < stores.size(); ++k)
  {
    const State part = part_of_records(state, species.size() * size + k * store_size, store_size);
    const std::vector<Vector *> all = functions(species.size() + k);
    const std::vector<int> &starts = mixture.store_starts();
    for (std::size_t cell = 0; cell < part.cell_ids.size(); ++cell)
      for (std::size_t j = 0; j < all.size(); ++j)
        std::copy_n(&part.records[(cell * all.size() + j) * room], starts[cell + 1] - starts[cell],
                    all[j]->begin() + starts[cell]);
  }
}
} // namespace bmz

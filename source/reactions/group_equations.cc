// The residual of GroupEquations, and the step that cancels it.

#include <bmz/reactions/group_equations.h>

#include <algorithm>

namespace bmz
{
GroupEquations::GroupEquations(StageState &state, std::vector<int> members)
    : species(std::move(members)), state(state), places(state.species.size(), -1),
      n_species(static_cast<int>(species.size())), responses(n_species)
{
  for (int k = 0; k < n_species; ++k)
    places[species[k]] = k;
}

bool GroupEquations::is_changed_by(const Process &process) const
{
  return std::any_of(process.yields.begin(), process.yields.end(),
                     [this](const Process::Yield &yield) { return places[yield.species] >= 0; });
}

void GroupEquations::move_to(const PointState &points, const int element)
{
  for (int k = 0; k < n_species; ++k)
    points.respond(*state.species[species[k]].system, element, responses[k]);
}

void GroupEquations::take_functions()
{
  for (const PointState &points : state.states)
  {
    std::vector<double> &values = present[points.is_wall];
    values.resize(std::size_t(points.set.size()) * n_species);
    for (int k = 0; k < n_species; ++k)
      points.evaluate(*state.species[species[k]].system, *state.species[species[k]].u,
                      {values.data() + k, n_species});
  }
}

void GroupEquations::shift(const PointState &points, PointState::Term &term) const
{
  for (std::size_t k = 0; k < term.used().size(); ++k)
    for (int s = term.used()[k], q = 0; places[s] >= 0 && q < points.set.size(); ++q)
      term.values[q] +=
          term.slope(k, q) *
          (present[points.is_wall][std::size_t(q) * n_species + places[s]] - points.at(q, s));
}

/// The storage's fine scales have a history too.
void GroupEquations::add_fine_sources(const int cell, const int k)
{
  const ElementResponse &element = responses[k];
  const int n = element.size();
  fine.assign(n, 0.0);
  const auto add = [&](const double rate, const Vector &u)
  {
    for (int j = element.n_values; rate != 0 && j < n; ++j)
      fine[j] += rate * u[element.places[j]];
  };
  for (std::size_t s = 0; s < places.size(); ++s)
    add(fine_rates[k * places.size() + s], *state.species[s].u);
  const StageState::Species &own = state.species[species[k]];
  for (const PointState::Term &term : state.cells.terms)
    for (std::size_t j = 0; term.is_storage() && j < term.used().size(); ++j)
      if (term.used()[j] == species[k] && state.sigma > 0)
        add(term.fine_chord(cell, j, own.mean_capacities[cell]) / own.mean_capacities[cell],
            own.equation->history);
  add_matrix_product(1, {fine.data(), n}, {element.fine_loads, n}, {load.data(), n}, 1, n, n);
}

/// Sets `load` to what the processes give the @p k-th species in the present element.
void GroupEquations::find_sources(const PointState &points, const int element, const int k)
{
  const ElementResponse &response = responses[k];
  const StageState::Species &own = state.species[species[k]];
  const int first = points.set.starts[element], n_points = points.set.starts[element + 1] - first;
  slopes.assign(n_points, 0.0);
  double *sources = slopes.data();
  for (const PointState::Term &term : points.terms)
    if (const double yield = term.process->yield(species[k]); yield != 0)
      for (int q = 0; q < n_points; ++q)
        sources[q] += yield * state.factor(term, element) * term.values[first + q];
  for (int q = 0; !points.is_wall && own.stored_history != nullptr && q < n_points; ++q)
    sources[q] +=
        (*own.stored_history)[first + q] / own.system->saturation(element, state.time).fraction;
  for (int q = 0; !points.is_wall && pseudo_rate > 0 && q < n_points; ++q)
    sources[q] += pseudo_rate * own.turnovers[element] *
                  (anchors[std::size_t(first + q) * n_species + k] -
                   present[0][std::size_t(first + q) * n_species + k]);

  load.assign(response.size(), 0.0);
  add_matrix_product(1, {sources, n_points}, {response.loads, response.load_stride},
                     {load.data(), 0}, 1, n_points, response.size());
  if (response.fine_loads == nullptr)
    return;
  if (k == 0)
    find_fine_rates(element);
  add_fine_sources(element, k);
}

/// The interior's entries get its change for a skeleton that stays.
void GroupEquations::find_residuals(std::vector<Vector> &residuals)
{
  const int m = n_species;
  for (const PointState &points : state.states)
    for (int element = 0; element < points.set.n_elements(); ++element)
    {
      move_to(points, element);
      const int n_skeleton = responses[0].n_skeleton, n_interior = responses[0].n_interior,
                n = n_skeleton + n_interior;
      local.assign(std::size_t(m) * (n + n_interior), 0.0);
      for (int k = 0; k < m; ++k)
      {
        find_sources(points, element, k);
        const StageState::Species &own = state.species[species[k]];
        const ElementResponse &response = responses[k];
        gather(response, *own.u, coefficients);
        add_matrix_product(1, {coefficients.data(), 0}, {response.recovery, n_interior},
                           {load.data() + n_skeleton, 0}, 1, n_interior > 0 ? n_skeleton : 0,
                           n_interior);
        for (int i = 0; i < n; ++i)
          local[i * m + k] =
              load[i] +
              (i < n_skeleton ? 0 : own.system->load()[response.places[i]] - coefficients[i]);
      }
      double *interior = local.data() + std::ptrdiff_t(m) * n_skeleton,
             *change = local.data() + std::ptrdiff_t(m) * n;
      if (n_interior > 0)
      {
        const Condensed cell = condensed(element);
        add_vector_product(-1, {cell.spread.values, cell.spread.stride}, interior, local.data(),
                           m * n_skeleton, m * n_interior);
        add_vector_product(1, {cell.inverse.values, cell.inverse.stride}, interior, change,
                           m * n_interior, m * n_interior);
        std::copy_n(change, m * n_interior, interior);
      }
      for (int k = 0; k < m; ++k)
        for (int i = 0; i < n; ++i)
          residuals[k][responses[k].places[i]] += local[i * m + k];
    }

  for (int k = 0; k < m; ++k)
  {
    const StageState::Species &own = state.species[species[k]];
    own.system->collect(residuals[k]);
    const SparseMatrix &transport = own.system->matrix();
    for (int row = 0; row < transport.partition.n_owned; ++row)
      residuals[k][row] += own.system->load()[row] - transport.row_times(row, own.u->data());
  }
}

/// The terms follow the change itself, and not the new values, whose round-off a fast reaction
/// would turn into mass.
void GroupEquations::apply(PointState &points, std::vector<Vector> &updates,
                           std::vector<double> &changes)
{
  const int m = n_species;
  for (int element = 0; element < points.set.n_elements(); ++element)
  {
    move_to(points, element);
    const int n_skeleton = responses[0].n_skeleton, n_interior = responses[0].n_interior,
              n = n_skeleton + n_interior;
    local.resize(std::size_t(m) * n);
    for (int k = 0; k < m; ++k)
      for (int i = 0; i < n; ++i)
        local[i * m + k] = updates[k][responses[k].places[i]];
    if (n_interior > 0)
      add_vector_product(1, {condensed(element).recovery.values, m * n_skeleton}, local.data(),
                         &local[std::size_t(m) * n_skeleton], m * n_interior, m * n_skeleton);

    const int first = points.set.starts[element], n_points = points.set.starts[element + 1] - first;
    for (int k = 0; k < m; ++k)
    {
      coefficients.resize(n);
      for (int i = 0; i < n; ++i)
        updates[k][responses[k].places[i]] = coefficients[i] = local[i * m + k];
      load.assign(n_points, 0.0);
      add_vector_product(1, {responses[k].values, n}, coefficients.data(), load.data(), n_points,
                         n);
      for (int q = 0; q < n_points; ++q)
      {
        present[points.is_wall][std::size_t(first + q) * m + k] += load[q];
        changes[k] = std::isfinite(load[q]) ? std::max(changes[k], std::abs(load[q])) : HUGE_VAL;
      }
      for (PointState::Term &term : points.terms)
        for (std::size_t j = 0; j < term.used().size(); ++j)
          for (int q = 0;
               term.used()[j] == species[k] && is_changed_by(*term.process) && q < n_points; ++q)
            term.values[first + q] += term.slope(j, first + q) * load[q];
    }
  }
}

std::vector<Vector> &GroupEquations::zero_vectors()
{
  state.vectors.resize(std::max(state.vectors.size(), species.size()));
  for (int k = 0; k < n_species; ++k)
    state.vectors[k].assign(state.species[species[0]].u->size(), 0.0);
  return state.vectors;
}

std::vector<double> GroupEquations::solve(const double tolerance)
{
  std::vector<Vector> &updates = zero_vectors();
  find_residuals(updates);
  Vector &all = state.joint_vector;
  all.resize(matrix->size());
  for (std::size_t i = 0; i < all.size(); ++i)
    all[i] = updates[i % n_species][i / n_species];
  matrix->solve(all, tolerance);
  for (std::size_t i = 0; i < all.size(); ++i)
    updates[i % n_species][i / n_species] = all[i];
  for (int k = 0; k < n_species; ++k)
    state.species[species[k]].system->distribute(updates[k]);

  std::vector<double> changes(n_species, 0.0);
  for (PointState &points : state.states)
    apply(points, updates, changes);
  for (int k = 0; k < n_species; ++k)
  {
    Vector &u = *state.species[species[k]].u;
    std::transform(u.begin(), u.end(), updates[k].begin(), u.begin(), std::plus<>());
  }
  return changes;
}

/// Only the rows that are fixed matter, and those on interfaces, whose residuals are fluxes.
void GroupEquations::hand_over()
{
  std::vector<Vector> &loads = zero_vectors();
  for (const PointState &points : state.states)
    for (int element = 0; element < points.set.n_elements(); ++element)
    {
      move_to(points, element);
      const std::vector<ElementResponse::Link> &links = responses[0].links;
      const auto is_fixed = [this](const ElementResponse::Link &link)
      { return matrix->fixes(link.index); };
      for (int k = 0; k < n_species && (!responses[0].noted.empty() ||
                                        std::any_of(links.begin(), links.end(), is_fixed));
           ++k)
      {
        find_sources(points, element, k);
        state.species[species[k]].system->note_load(responses[k], load.data());
        for (int i = 0; i < responses[k].n_skeleton; ++i)
          loads[k][responses[k].places[i]] += load[i];
      }
    }
  for (int k = 0; k < n_species; ++k)
  {
    state.species[species[k]].system->collect(loads[k]);
    state.species[species[k]].system->add_load(loads[k]);
  }
}
} // namespace bmz

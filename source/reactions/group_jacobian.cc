// The Jacobian of GroupEquations.

#include <bmz/base/parallel.h>
#include <bmz/reactions/group_equations.h>

namespace bmz
{
/// ∂s_i/∂u_j at each point, at [(i n_species + j) n_points + q].
void GroupEquations::find_slopes(const PointState &points, const int element)
{
  const int first = points.set.starts[element], n_points = points.set.starts[element + 1] - first;
  slopes.assign(std::size_t(n_species) * n_species * n_points, 0.0);
  for (const PointState::Term &term : points.terms)
    for (const auto [changed, yield] : term.process->yields)
      for (std::size_t k = 0; places[changed] >= 0 && k < term.used().size(); ++k)
      {
        const int j = places[term.used()[k]];
        const double weight = yield * state.factor(term, element);
        for (int q = 0; j >= 0 && q < n_points; ++q)
          slopes[(places[changed] * n_species + j) * n_points + q] +=
              weight * term.slope(k, first + q);
      }
  for (int i = 0; i < n_species; ++i)
  {
    const double turnover = state.turnover(points, element, species[i]);
    for (int q = 0; q < n_points; ++q)
    {
      double &slope = slopes[i * (n_species + 1) * n_points + q];
      slope -= points.is_wall || pseudo_rate == 0 ? 0 : pseudo_rate * turnover;
      stiffness = std::max(stiffness, std::abs(slope) / turnover);
    }
  }
}

/// W over the capacity, with a row for each of these species and a column for each of all.
void GroupEquations::find_fine_rates(const int cell)
{
  fine_rates.assign(n_species * places.size(), 0.0);
  // Nothing else need hold the fine scales of an immobile species in a steady problem.
  for (int k = 0; state.sigma == 0 && k < n_species; ++k)
    if (const StageState::Species &own = state.species[species[k]]; !own.is_mobile)
      fine_rates[k * places.size() + species[k]] = -own.turnovers[cell] / own.mean_capacities[cell];
  for (const PointState::Term &term : state.cells.terms)
    for (const auto [changed, yield] : term.process->yields)
      for (std::size_t k = 0; places[changed] >= 0 && k < term.used().size(); ++k)
        fine_rates[places[changed] * places.size() + term.used()[k]] +=
            yield * state.factor(term, cell) *
            term.fine_chord(cell, k, state.species[changed].mean_capacities[cell]) *
            state.species[term.used()[k]].system->scale(cell) /
            (state.species[changed].system->scale(cell) *
             state.species[changed].mean_capacities[cell]);
}

/// Without the skeleton's transport, which the operators have added up already.
void GroupEquations::make_element_matrix(const PointState &points, const int element)
{
  const int m = n_species, n = responses[0].size(), width = m * n;
  const int n_points = points.set.starts[element + 1] - points.set.starts[element];
  find_slopes(points, element);
  if (responses[0].fine_loads != nullptr)
    find_fine_rates(element);
  element_matrix.assign(std::size_t(width) * width, 0.0);
  for (int s = 0; s < m; ++s)
  {
    const ElementResponse &test = responses[s];
    // Each point's row of ∂s/∂u, by the element's unknowns.
    local.resize(std::size_t(n_points) * width);
    for (int q = 0; q < n_points; ++q)
      for (int j = 0; j < n; ++j)
        for (int t = 0; t < m; ++t)
          local[q * width + j * m + t] =
              slopes[(s * m + t) * n_points + q] * responses[t].values[q * n + j];
    for (int q = 0; q < n_points; ++q)
      add_matrix_product(-1, {test.loads + std::ptrdiff_t(q) * test.load_stride, 1},
                         {&local[std::size_t(q) * width], width},
                         {&element_matrix[std::size_t(s) * width], m * width}, n, 1, width);

    for (int t = 0; test.fine_loads != nullptr && t < m; ++t)
      if (const double rate = fine_rates[s * places.size() + species[t]]; rate != 0)
        for (int j = test.n_values; j < n; ++j)
          for (int i = 0; i < n; ++i)
            element_matrix[(i * m + s) * width + j * m + t] -= rate * test.fine_loads[j * n + i];

    for (int i = 0; i < test.n_interior; ++i)
    {
      double *row = &element_matrix[std::size_t((test.n_skeleton + i) * m + s) * width];
      row[(test.n_skeleton + i) * m + s] += 1;
      for (int j = 0; j < test.n_skeleton; ++j)
        row[j * m + s] -= test.recovery[j * test.n_interior + i];
    }
  }
}

GroupEquations::Condensed GroupEquations::condensed(const int cell)
{
  const int outer = n_species * responses[0].n_skeleton,
            inner = n_species * responses[0].n_interior;
  double *start = &factors[factor_starts[cell]];
  return {{start, inner},
          {start + std::ptrdiff_t(inner) * inner, outer},
          {start + std::ptrdiff_t(inner) * (inner + outer), inner}};
}

void GroupEquations::condense_interior(const int cell)
{
  const int outer = n_species * responses[0].n_skeleton,
            inner = n_species * responses[0].n_interior;
  const auto [inverse, recovery, spread] = condensed(cell);
  const RowMajor<double> whole{element_matrix.data(), outer + inner};
  const auto part = [&](const int row, const int column) {
    return ConstRows{whole[row] + column, whole.stride};
  };
  std::fill(inverse.values, spread[outer], 0.0);
  for (int i = 0; i < inner; ++i)
    std::copy_n(whole[outer + i] + outer, inner, inverse[i]);
  invert(inverse.values, inner);
  add_matrix_product(-1, {inverse.values, inner}, part(outer, 0), recovery, inner, inner, outer);
  add_matrix_product(1, part(0, outer), {inverse.values, inner}, spread, outer, inner, inner);
  add_matrix_product(1, part(0, outer), {recovery.values, outer}, whole, outer, inner, outer);
}

void GroupEquations::share_factors()
{
  for (const std::weak_ptr<BlockMatrix> &known : state.lenders)
    if (const std::shared_ptr<BlockMatrix> other = known.lock();
        other == matrix || (other && matrix->borrow_factors(other)))
      return;
  state.lenders.emplace_back(matrix);
}

GroupEquations::Work GroupEquations::work() const
{
  if (!matrix)
    return past_work;
  const LinearSolver &solver = matrix->linear_solver();
  return {past_work.iterations + solver.n_iterations(),
          past_work.factorizations + solver.n_factorizations(), solver.name()};
}

void GroupEquations::release()
{
  past_work = work();
  matrix.reset();
  factors = Vector();
}

void GroupEquations::assemble(const bool is_reused)
{
  if (!matrix)
  {
    std::vector<OpenSystem *> systems;
    for (const int s : species)
      systems.push_back(state.species[s].system);
    const bool steady = state.sigma == 0;
    matrix = std::make_shared<BlockMatrix>(
        systems, LinearSolver::Hints{state.dim, is_reused,
                                     steady && systems[0]->matrix().sweep.circular, steady});
    factor_starts.assign(1, 0);
    for (int cell = 0; cell < state.cells.set.n_elements(); ++cell)
    {
      systems[0]->cell_response(cell, responses[0]);
      const ElementResponse &element = responses[0];
      factor_starts.push_back(factor_starts.back() + std::size_t(n_species) * n_species *
                                                         element.n_interior *
                                                         (element.size() + element.n_skeleton));
    }
    collectively(state.comm, [this] { factors.resize(factor_starts.back()); });
  }

  stiffness = 0;
  collectively(state.comm, [this] { matrix->clear(); });
  for (const PointState &points : state.states)
    for (int element = 0; element < points.set.n_elements(); ++element)
    {
      move_to(points, element);
      make_element_matrix(points, element);
      if (responses[0].n_interior > 0)
        condense_interior(element);
      matrix->add(responses[0].links, element_matrix.data(), n_species * responses[0].size());
    }
  units.clear();
  for (const int s : species)
    units.push_back(state.magnitudes[s].size);
  matrix->finish(units);
}
} // namespace bmz

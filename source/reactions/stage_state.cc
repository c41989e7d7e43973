#include <bmz/base/failure.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/input/lists.h>
#include <bmz/input/text.h>
#include <bmz/reactions/stage_state.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bmz
{
namespace
{
/// A species counts as at least this fraction of what could be made of it, or of what it has been.
constexpr double least_size = 1e-6;
/// One without data counts as this fraction of those that it reacts with, whose round-off reaches
/// it. If it is absent, it would else be solved for the digits of that.
constexpr double least_share = 1e-8;

/// The fine scales feel a reaction up to so many turnovers. More would lock them, so that a cell
/// could not hold the front between two reactants.
constexpr double greatest_fine_rate = 100;

std::vector<OpenSystem *> systems_of(const std::vector<Operator *> &operators)
{
  std::vector<OpenSystem *> systems;
  systems.reserve(operators.size());
  for (Operator *transport : operators)
    systems.push_back(&transport->open_system());
  return systems;
}

/// The mean of @p value(point) in an element.
template <typename Value>
double mean_in(const PointSet &set, const int element, const Value &value)
{
  double total = 0, volume = 0;
  for (int q = set.starts[element]; q < set.starts[element + 1]; ++q)
  {
    total += set.weights[q] * value(q);
    volume += set.weights[q];
  }
  return volume > 0 ? total / volume : value(set.starts[element]);
}

double measure_of(const PointSet &set, const int element)
{
  return std::accumulate(set.weights.begin() + set.starts[element],
                         set.weights.begin() + set.starts[element + 1], 0.0);
}

PointSet centers_of(const PointSet &set)
{
  PointSet centers;
  for (int cell = 0; cell < set.n_elements(); ++cell)
  {
    centers.add(set, set.starts[cell]);
    for (int d = 0; d < 3; ++d)
      centers.points.back()[d] = mean_in(set, cell, [&](const int q) { return set.points[q][d]; });
    centers.weights.back() = measure_of(set, cell);
    centers.close(cell);
  }
  return centers;
}

/// For each species the greatest of the @p sizes of those that reactions link it to, in its own
/// units.
std::vector<double> linked_sizes(const Kinetics &kinetics, std::vector<double> sizes)
{
  for (int round = 1; round < kinetics.n_species(); ++round)
    for (const Process &process : kinetics.processes)
      for (const auto [from, given] : process.yields)
        for (const auto [to, taken] : process.yields)
          if (given != 0 && sizes[to] < least_share * sizes[from] * std::abs(taken / given))
            sizes[to] = sizes[from] * std::abs(taken / given);
  return sizes;
}

/// "A = 1, B = 0"
std::string describe_arguments(const Kinetics &kinetics, const PointState &state,
                               const PointState::Term &term, const int point)
{
  std::string text;
  for (const int species : term.used())
    text += fmt::format("{}{} = {:.6g}", text.empty() ? ", where " : ", ", kinetics.names[species],
                        state.at(point, species));
  return text;
}
} // namespace

StageState::StageState(const Kinetics &kinetics, const std::vector<Operator *> &operators)
    : kinetics(kinetics), comm(operators[0]->comm()),
      dim(static_cast<int>(operators[0]->problem().coefficients.velocity.size())),
      states(make_point_states(kinetics, systems_of(operators))), magnitudes(operators.size())
{
  const std::vector<Variable> &regions = operators[0]->problem().regions;
  for (PointState &state : states)
    state.regions =
        RegionMap(regions, regions.empty() ? std::vector<std::uint32_t>() : state.origins());
  for (PointState &state : states)
    state.centers = centers_of(state.set);
  for (Operator *transport : operators)
  {
    const auto number = static_cast<int>(species.size());
    Species &own =
        species.emplace_back(Species{&transport->open_system(), transport->problem().is_mobile,
                                     &transport->problem().initial_value});
    std::vector<double> capacities(cells.set.size());
    collectively(comm,
                 [&]
                 {
                   transport->problem().coefficients.capacity.evaluate(
                       cells.set.samples(0, cells.set.size(), 0), capacities.data());
                 });
    for (int cell = 0; cell < cells.set.n_elements(); ++cell)
    {
      for (int q = cells.set.starts[cell]; q < cells.set.starts[cell + 1]; ++q)
        capacities[q] /= own.system->scale(cell);
      own.mean_capacities.push_back(
          mean_in(cells.set, cell, [&](const int q) { return capacities[q]; }));
    }
    for (const PointState::Term &term : cells.terms)
      if (term.is_storage() && term.process->yield(number) != 0)
        own.capacities = capacities;
  }
}

StageState::~StageState()
{
  kinetics.lagged_values->read = nullptr;
}

void StageState::update_sizes(const std::vector<int> &group)
{
  std::vector<double> sizes(species.size(), 0.0), peaks;
  for (const int s : group)
  {
    for (int q = 0; q < cells.set.size(); ++q)
      sizes[s] = std::max(sizes[s], std::abs(cells.at(q, s)));
    species[s].size = sizes[s] = maximum(sizes[s], comm);
  }
  for (std::size_t s = 0; s < species.size(); ++s)
    peaks.push_back(std::max(species[s].peak, species[s].size));
  const std::vector<double> linked = linked_sizes(kinetics, peaks);
  for (const int s : group)
  {
    const double size =
        std::max({sizes[s], least_size * std::max(peaks[s], kinetics.possible_yield(s, peaks)),
                  magnitudes[s].is_fed ? 0 : least_share * linked[s]});
    magnitudes[s].size = size > std::sqrt(std::numeric_limits<double>::min()) ? size : 1;
    magnitudes[s].span =
        std::max(magnitudes[s].size, size > 0 ? kinetics.possible_yield(s, peaks) : 0);
  }
}

/// The matrix's diagonal over that of the mass, which needs to know nothing of the method.
void StageState::update_turnovers(const int number)
{
  Species &own = species[number];
  OpenSystem &system = *own.system;
  if (std::exchange(own.turnover_matrix, system.n_matrices()) == system.n_matrices())
    return;
  ElementResponse element;
  Vector ratios(own.u->size(), 0.0);
  for (int cell = 0; cell < cells.set.n_elements(); ++cell)
  {
    system.cell_response(cell, element);
    for (int first = cells.set.starts[cell], q = first; q < cells.set.starts[cell + 1]; ++q)
      for (int i = 0; i < element.n_values; ++i)
        ratios[element.places[i]] += cells.set.weights[q] *
                                     std::pow(element.values[(q - first) * element.size() + i], 2) /
                                     system.scale(cell);
  }
  system.collect(ratios);
  const SparseMatrix &matrix = system.matrix();
  for (int row = 0; row < matrix.partition.n_owned; ++row)
  {
    double diagonal = 0;
    matrix.visit_columns(row, [&](const int k, const int column)
                         { diagonal += column == row ? matrix.row_values(row)[k] : 0; });
    ratios[row] = ratios[row] > 0 ? std::abs(diagonal) / ratios[row] : 0;
  }
  system.distribute(ratios);

  own.turnovers.assign(cells.set.n_elements(), std::sqrt(std::numeric_limits<double>::min()));
  for (int cell = 0; cell < cells.set.n_elements(); ++cell)
  {
    system.cell_response(cell, element);
    double total = 0;
    for (int i = 0; i < element.n_values; ++i)
      total += ratios[element.places[i]];
    own.turnovers[cell] = std::max(
        {own.turnovers[cell], total / element.n_values / system.saturation(cell, time).fraction,
         sigma * own.mean_capacities[cell]});
  }
}

void StageState::lend_turnovers(const std::vector<int> &group)
{
  for (const int s : group)
    for (const Species &other : species)
      for (std::size_t cell = 0;
           sigma == 0 && !species[s].is_mobile && other.is_mobile && cell < other.turnovers.size();
           ++cell)
        species[s].turnovers[cell] = std::max(species[s].turnovers[cell], other.turnovers[cell]);
}

void StageState::publish()
{
  ++kinetics.lagged_values->version;
  kinetics.lagged_values->read = [this](const int number, const Samples &samples, double *values)
  {
    species[number].system->evaluate(species[number].published, samples, values);
    for (std::size_t i = 0; !magnitudes[number].has_sign && i < samples.size; ++i)
      values[i] = std::max(values[i], 0.0);
  };
}

double StageState::factor(const PointState::Term &term, const int element) const
{
  if (!term.is_storage())
    return 1;
  const OpenSystem::Saturation water = species[0].system->saturation(element, time);
  return sigma - water.rate / water.fraction;
}

double StageState::turnover(const PointState &state, const int element, const int number) const
{
  const int cell = state.set.owners[element];
  const double rate = species[number].turnovers[cell];
  return state.is_wall ? rate * cells.centers.weights[cell] / state.centers.weights[element] : rate;
}

std::optional<Setback> StageState::linearize(PointState &state, PointState::Term &term)
{
  const Process &process = *term.process;
  const std::size_t n_used = term.used().size(), n_points = term.values.size();
  const int own = process.yields[0].species;
  const std::size_t own_slope =
      std::find(term.used().begin(), term.used().end(), own) - term.used().begin();
  const auto complain = [&](const int q, const std::string &what)
  {
    refuse(process.name, fmt::format("{} at {}{}.", what, describe_place(state.set.points[q]),
                                     describe_arguments(kinetics, state, term, q)));
  };

  std::vector<double> slopes;
  std::vector<const double *> chords;
  const auto evaluate = [&](const int first_element, const int last_element)
  {
    const int first = state.set.starts[first_element], n = state.set.starts[last_element] - first;
    slopes.resize(n * n_used);
    chords.clear();
    for (int element = first_element; element < last_element; ++element)
      chords.resize(state.set.starts[element + 1] - first, term.chords_in(element));
    rates.evaluate(process, state.samples(first, first + n, time),
                   process.is_autocatalytic ? nullptr : chords.data(), &term.values[first],
                   slopes.data());
    for (int element = first_element; element < last_element; ++element)
      for (int q = state.set.starts[element]; q < state.set.starts[element + 1]; ++q)
      {
        const bool acts = term.acts_in(element);
        double total = term.values[q] = acts ? term.values[q] : 0;
        for (std::size_t k = 0; k < n_used; ++k)
          total += term.slopes[k * n_points + q] = acts ? slopes[k * n + q - first] : 0;
        if (!std::isfinite(total))
          complain(q, fmt::format("{}{} is not finite",
                                  process.kind == Process::Kind::reaction ? "the rate of " : "",
                                  in_quotes(process.name.text)));
        if (!term.is_storage())
          continue;
        if (term.slope(own_slope, q) < 0 ||
            (term.slope(own_slope, q) == 0 && process.rate.is_affine))
          complain(q, fmt::format("the storage of {0} must rise with {0}, but does not",
                                  kinetics.names[own]));
        term.values[q] -= species[own].capacities[q] * state.at(q, own);
        term.slopes[own_slope * n_points + q] -= species[own].capacities[q];
      }
  };
  if (const std::optional<Failure> failure =
          attempt([&] { collectively(comm, [&] { state.for_batches(evaluate); }); }))
    return Setback{failure->message, failure->bad_input};
  return std::nullopt;
}

/// The chord (ρ(ū) − ρ(ū without the species))/ū, with the element's mean size ū, counts where it
/// damps.
void StageState::find_chords(const PointState &state, PointState::Term &term)
{
  const Process &process = *term.process;
  const int n = state.centers.size();
  const std::size_t n_used = term.used().size(), width = state.width;
  std::vector<double> means(n * width, 0.0), without, values(n), others(n), slopes(n * n_used),
      unused(slopes);
  for (const int s : term.used())
    for (int element = 0; element < n; ++element)
    {
      const double mean =
          mean_in(state.set, element,
                  [&](const int q)
                  { return magnitudes[s].has_sign ? state.at(q, s) : std::abs(state.at(q, s)); });
      // A partner's deficit would multiply the round-off of a species that is not there.
      means[element * width + s] = std::abs(mean) > least_size * magnitudes[s].size ? mean : 0;
    }
  Samples samples = state.centers.samples(0, n, time);
  samples.n_arguments = width;
  const auto evaluate = [&](const std::vector<double> &at, std::vector<double> &result,
                            std::vector<double> &its_slopes)
  {
    samples.arguments = at.data();
    collectively(comm, [&]
                 { rates.evaluate(process, samples, nullptr, result.data(), its_slopes.data()); });
  };
  evaluate(means, values, slopes);

  term.chords.assign(n * n_used, 0.0);
  std::vector<double> stiffness(n, 0.0);
  for (std::size_t k = 0; k < n_used; ++k)
  {
    const int s = term.used()[k];
    const double yield = process.yield(s);
    const bool is_curved = yield != 0 && !process.rate.is_affine && !magnitudes[s].has_sign;
    without = means;
    for (int element = 0; is_curved && element < n; ++element)
      without[element * width + s] = 0;
    if (is_curved)
      evaluate(without, others, unused);
    for (int element = 0; yield != 0 && element < n; ++element)
    {
      const double mean = means[element * width + s];
      const double chord = is_curved && mean > 0 ? (values[element] - others[element]) / mean
                                                 : slopes[k * n + element];
      if (!term.acts_in(element) || !std::isfinite(chord) || yield * chord >= 0)
        continue;
      term.chords[element * n_used + k] = chord;
      stiffness[element] -=
          term.is_storage() ? 0
                            : yield * chord / (greatest_fine_rate * turnover(state, element, s));
    }
  }
  for (std::size_t i = 0; i < term.chords.size(); ++i)
    term.chords[i] /= 1 + stiffness[i / n_used];
}

std::string StageState::describe_place(const Point &point) const
{
  return describe_sample({1, &point, nullptr, time}, 0, dim, sigma > 0);
}
} // namespace bmz

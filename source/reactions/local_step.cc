#include <bmz/reactions/local_step.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// τ, in the times of one turnover.
constexpr double residence = 3;
/// In the species' sizes.
constexpr double point_tolerance = 1e-12, point_round_off = 1e-15;
constexpr int most_rounds = 60, most_dampings = 10;
constexpr double damping_divisor = 3;

/// Newton's method with the natural monotonicity test, for a batch of points side by side.
class PointSolver
{
public:
  PointSolver(StageState &state, const GroupEquations &group, PointState &points,
              const std::vector<PointState::Term *> &terms)
      : state(state), group(group), points(points), terms(terms),
        m(static_cast<int>(group.species.size()))
  {
  }

  /// Returns the greatest correction.
  double solve(const int first_element, const int last_element)
  {
    start(first_element, last_element);
    double greatest = 0;
    for (int round = 0; !active.empty(); ++round)
    {
      evaluate();
      std::size_t n_left = 0;
      for (std::size_t a = 0; a < active.size(); ++a)
        if (Search &search = active[a]; advance(search, a))
          greatest = std::max(greatest, finish(search));
        else if (round + 1 == most_rounds)
          greatest = HUGE_VAL;
        else
          active[n_left++] = search;
      active.resize(n_left);
    }
    return greatest;
  }

private:
  /// Vectors are in the species' sizes.
  struct Search
  {
    int element, point;
    double *base, *step, *target, *times, *inverse;
    double length = HUGE_VAL, damping = 1;
    int n_dampings = 0;
  };

  double size(const int k) const { return state.magnitudes[group.species[k]].size; }
  double linear(const int point, const int k) const
  {
    return group.present[points.is_wall][std::size_t(point) * m + k];
  }

  /// A point that finds no solution keeps the linear one.
  void start(const int first_element, const int last_element)
  {
    const std::size_t stride = std::size_t(m) * (4 + m);
    memory.assign((points.set.starts[last_element] - points.set.starts[first_element]) * stride,
                  0.0);
    for (int element = first_element; element < last_element; ++element)
      for (int q = points.set.starts[element]; q < points.set.starts[element + 1]; ++q)
      {
        const RowMajor<double> room{&memory[active.size() * stride], m};
        const Search &search =
            active.emplace_back(Search{element, q, room[0], room[1], room[2], room[3], room[4]});
        for (int k = 0; k < m; ++k)
        {
          const int s = group.species[k];
          search.target[k] = search.base[k] = (points.at(q, s) = linear(q, k)) / size(k);
          search.times[k] =
              residence / ((1 + group.pseudo_rate) * state.turnover(points, element, s) * size(k));
          for (const PointState::Term *term : terms)
            if (const double yield = term->process->yield(s); yield != 0)
              search.target[k] -=
                  search.times[k] * yield * state.factor(*term, element) *
                  (term->values[q] +
                   (term->is_storage() ? state.species[s].capacities[q] * linear(q, k) : 0));
        }
      }
  }

  /// Finds the residual and the Jacobian at each trial value.
  void evaluate()
  {
    const std::size_t n = active.size();
    trials.clear();
    arguments.resize(n * points.width);
    residuals.resize(n * m);
    jacobians.assign(n * m * m, 0.0);
    for (std::size_t a = 0; a < n; ++a)
    {
      const Search &search = active[a];
      trials.add(points.set, search.point);
      std::copy_n(&points.at(search.point, 0), points.width, &arguments[a * points.width]);
      for (int k = 0; k < m; ++k)
      {
        const double trial = search.base[k] + search.damping * search.step[k];
        arguments[a * points.width + group.species[k]] = trial * size(k);
        residuals[a * m + k] = trial - search.target[k];
        jacobians[(a * m + k) * m + k] = 1;
      }
    }
    Samples samples = trials.samples(0, static_cast<int>(n), state.time);
    samples.arguments = arguments.data();
    samples.n_arguments = points.width;
    for (const PointState::Term *term : terms)
      add(*term, samples);
  }

  void add(const PointState::Term &term, const Samples &samples)
  {
    const std::size_t n = samples.size;
    values.resize(n);
    slopes.resize(n * term.used().size());
    state.rates.evaluate(*term.process, samples, values.data(), slopes.data());
    for (const auto [changed, yield] : term.process->yields)
      for (std::size_t a = 0; group.place_of(changed) >= 0 && a < n; ++a)
      {
        const int k = group.place_of(changed), element = active[a].element;
        if (!term.acts_in(element))
          continue;
        const double weight = active[a].times[k] * yield * state.factor(term, element);
        residuals[a * m + k] -= weight * values[a];
        for (std::size_t j = 0; j < term.used().size(); ++j)
          if (const int l = group.place_of(term.used()[j]); l >= 0)
            jacobians[(a * m + k) * m + l] -= weight * slopes[j * n + a] * size(l);
      }
  }

  /// Sets `work` to Newton's step for a @p residual, and returns its length.
  double step_for(const double *inverse, const double *residual)
  {
    work.assign(m, 0.0);
    add_vector_product(-1, {inverse, m}, residual, work.data(), m, m);
    double length = 0;
    for (const double x : work)
      length = std::isfinite(x) ? std::max(length, std::abs(x)) : HUGE_VAL;
    return length;
  }

  /// Takes the trial or damps it. Returns whether the search has ended.
  bool advance(Search &search, const std::size_t a)
  {
    const double *residual = &residuals[a * m];
    if (search.length < HUGE_VAL && !(step_for(search.inverse, residual) < search.length) &&
        ++search.n_dampings < most_dampings)
    {
      search.damping /= damping_divisor;
      return false;
    }
    for (int k = 0; k < m; ++k)
      search.base[k] += search.damping * search.step[k];
    std::copy_n(&jacobians[a * m * m], m * m, search.inverse);
    invert(search.inverse, m, pivots);
    search.length = step_for(search.inverse, residual);
    std::copy(work.begin(), work.end(), search.step);
    search.damping = 1;
    search.n_dampings = 0;

    // At the foot of a root the steps are tiny, but grow.
    bool has_settled = search.length <= point_tolerance;
    for (int k = 0; has_settled && k < m; ++k)
      has_settled =
          std::abs(search.step[k]) <= std::max(std::abs(search.base[k]) / 2, point_round_off) ||
          std::abs(residual[k]) <= point_tolerance;
    return has_settled || search.length == HUGE_VAL;
  }

  double finish(const Search &search)
  {
    if (search.length == HUGE_VAL)
      return HUGE_VAL;
    double correction = 0;
    for (int k = 0; k < m; ++k)
    {
      const double value = points.at(search.point, group.species[k]) =
          (search.base[k] + search.step[k]) * size(k);
      correction = std::max(correction, std::abs(value - linear(search.point, k)) / size(k));
    }
    return correction;
  }

  StageState &state;
  const GroupEquations &group;
  PointState &points;
  const std::vector<PointState::Term *> &terms;
  int m;
  std::vector<Search> active;
  PointSet trials;
  std::vector<double> memory, arguments, residuals, jacobians, values, slopes, work;
  std::vector<int> pivots;
};
} // namespace

double take_local_step(StageState &state, const GroupEquations &group, PointState &points,
                       const std::vector<PointState::Term *> &terms)
{
  PointSolver solver(state, group, points, terms);
  double greatest = 0;
  points.for_batches([&](const int first, const int last)
                     { greatest = std::max(greatest, solver.solve(first, last)); });
  return greatest;
}
} // namespace bmz

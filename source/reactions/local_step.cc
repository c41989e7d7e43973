#include <bmz/base/parallel.h>
#include <bmz/reactions/local_step.h>
#include <numeric>

#include <algorithm>

namespace bmz
{
namespace
{
/// τ, in the times of one turnover.
constexpr double residence = 3;
/// In the species' sizes.
constexpr double point_tolerance = 1e-12, point_round_off = 1e-15;
constexpr int most_rounds = 100;
/// A trial is damped if the next step would take back more than this fraction of it.
constexpr double tolerated_overshoot = 0.5, damping_divisor = 3;

/// Newton's method for a batch of points side by side. The residual may well grow on the way, as
/// where a deficit meets its partner, so only a step that overshoots is damped.
class PointSolver
{
public:
  PointSolver(StageState &state, const GroupEquations &group, PointState &points,
              const std::vector<PointState::Term *> &terms, Corrections &corrections)
      : corrections(corrections), state(state), group(group), points(points), terms(terms),
        m(static_cast<int>(group.species.size()))
  {
  }

  void solve(const int first_element, const int last_element)
  {
    start(first_element, last_element);
    for (int round = 0; !active.empty(); ++round)
    {
      evaluate();
      std::size_t n_left = 0;
      for (std::size_t a = 0; a < active.size(); ++a)
        if (Search &search = active[a]; advance(search, a) || round + 1 == most_rounds)
          finish(search);
        else
          active[n_left++] = search;
      active.resize(n_left);
    }
  }

private:
  /// Vectors are in the species' spans.
  struct Search
  {
    int element, point;
    double *base, *step, *target, *times, *inverse;
    double length = HUGE_VAL, damping = 1;
  };

  double size(const int k) const { return state.magnitudes[group.species[k]].span; }
  /// Takes a length in the spans to one in the sizes.
  double precision(const int k) const { return size(k) / state.magnitudes[group.species[k]].size; }
  double linear(const int point, const int k) const
  {
    return group.present[points.is_wall][std::size_t(point) * m + k];
  }

  /// Sets the first trial and the right-hand side.
  void aim(const Search &search)
  {
    const int q = search.point;
    for (int k = 0; k < m; ++k)
    {
      const int s = group.species[k];
      search.target[k] = search.base[k] = linear(q, k) / size(k);
      search.times[k] = residence / ((1 + group.pseudo_rate) *
                                     state.turnover(points, search.element, s) * size(k));
    }
    for (const PointState::Term *term : terms)
      for (const auto [s, yield] : term->process->yields)
        if (const int k = group.place_of(s); k >= 0)
          search.target[k] -=
              search.times[k] * yield * state.factor(*term, search.element) *
              (term->values[q] +
               (term->is_storage() ? state.species[s].capacities[q] * linear(q, k) : 0));
  }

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
        aim(search);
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
    chords.clear();
    for (const Search &search : active)
      chords.push_back(term.chords_in(search.element));
    state.rates.evaluate(*term.process, samples,
                         term.process->is_autocatalytic ? nullptr : chords.data(), values.data(),
                         slopes.data());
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

  /// Where a species multiplies faster than τ, Newton's step would go against its growth. A shift
  /// of the diagonal makes it a step in time. Returns whether there is one.
  bool invert_stably(const double *jacobian, double *inverse)
  {
    for (double shift = 0;; shift = 2 * shift + 1)
    {
      for (int i = 0; i < m * m; ++i)
        inverse[i] = jacobian[i] + (i % (m + 1) == 0 ? shift : 0);
      if (!invert(inverse, m) || !std::isfinite(shift))
        return shift > 0;
    }
  }

  bool overshoots(const Search &search, const double *residual)
  {
    return step_for(search.inverse, residual) == HUGE_VAL ||
           std::inner_product(work.begin(), work.end(), search.step, 0.0) <
               -tolerated_overshoot *
                   std::inner_product(search.step, search.step + m, search.step, 0.0);
  }

  /// Takes the trial or damps it. Returns whether the search has ended.
  bool advance(Search &search, const std::size_t a)
  {
    const double *residual = &residuals[a * m];
    if (search.length < HUGE_VAL && overshoots(search, residual))
    {
      search.damping /= damping_divisor;
      return false;
    }
    for (int k = 0; k < m; ++k)
      search.base[k] += search.damping * search.step[k];
    const bool is_shifted = invert_stably(&jacobians[a * m * m], search.inverse);
    search.length = step_for(search.inverse, residual);
    std::copy(work.begin(), work.end(), search.step);
    // A rate that saturates would send the first trial far beyond any value.
    double reach = 1;
    for (int k = 0; k < m; ++k)
      reach = std::max(reach, 2 * std::abs(search.base[k]));
    search.damping = std::min(reach / search.length, 1.0);

    // At the foot of a root the steps are tiny, but grow.
    bool has_settled = !is_shifted;
    for (int k = 0; has_settled && k < m; ++k)
    {
      const double step = std::abs(search.step[k]) * precision(k);
      has_settled =
          std::abs(search.step[k]) <= point_round_off ||
          (step <= point_tolerance && (2 * std::abs(search.step[k]) <= std::abs(search.base[k]) ||
                                       std::abs(residual[k]) <= point_tolerance));
    }
    return has_settled || search.length == HUGE_VAL;
  }

  /// A point that has found nothing takes the linear values.
  void finish(const Search &search)
  {
    constexpr double near_enough = 1e-6;
    const bool has_failed = !(search.length < near_enough);
    for (int k = 0; k < m; ++k)
    {
      const double value = points.at(search.point, group.species[k]) =
          has_failed ? linear(search.point, k) : (search.base[k] + search.step[k]) * size(k);
      const double correction = has_failed ? size(k) : std::abs(value - linear(search.point, k));
      corrections.greatest = std::max(corrections.greatest, correction / size(k) * precision(k));
      corrections.squares[k] += correction * correction;
    }
  }

  Corrections &corrections;
  StageState &state;
  const GroupEquations &group;
  PointState &points;
  const std::vector<PointState::Term *> &terms;
  int m;
  std::vector<Search> active;
  PointSet trials;
  std::vector<double> memory, arguments, residuals, jacobians, values, slopes, work;
  std::vector<const double *> chords;
  Inverter invert;
};
} // namespace

Corrections take_local_step(StageState &state, const GroupEquations &group,
                            const std::array<std::vector<PointState::Term *>, 2> &terms)
{
  Corrections corrections{0, std::vector(group.species.size(), 0.0)};
  const auto step_in = [&](PointState &points)
  {
    PointSolver solver(state, group, points, terms[points.is_wall], corrections);
    points.for_batches([&solver](const int first, const int last) { solver.solve(first, last); });
  };
  collectively(state.comm,
               [&] { std::for_each(state.states.begin(), state.states.end(), step_in); });
  corrections.greatest = maximum(corrections.greatest, state.comm);
  sum_each(corrections.squares, state.comm);
  return corrections;
}
} // namespace bmz

#include <bmz/base/dense.h>
#include <bmz/base/parallel.h>
#include <bmz/linear/bounded_solver.h>

#include <algorithm>
#include <cmath>
#include <deque>
#include <random>

namespace bmz
{
namespace
{
/// Anderson's acceleration of a fixed-point iteration z ← z + step(z).
class Anderson
{
public:
  explicit Anderson(MPI_Comm comm) : comm(comm) {}

  void advance(std::vector<double> &z, const std::vector<double> &step)
  {
    for (std::size_t i = 0; i < z.size(); ++i)
      z[i] += step[i];
    if (started)
      remember(z, step);
    started = true;
    last = {z, step};

    constexpr double regularization = 1e-8;
    // Least squares for the mix of past changes that leaves the shortest step.
    const int m = static_cast<int>(changes.size());
    std::vector<double> rows;
    for (const Iterate &change : changes)
    {
      for (const Iterate &other : changes)
        rows.push_back(product(change.step, other.step) *
                       (&change == &other ? 1 + regularization : 1));
      rows.push_back(product(change.step, step));
    }
    sum_each(rows, comm);
    solve_in_place(rows.data(), m, m + 1);
    for (int k = 0; k < m; ++k)
      if (const double share = rows[k * (m + 1) + m]; std::isfinite(share))
        for (std::size_t i = 0; i < z.size(); ++i)
          z[i] -= share * changes[k].image[i];
  }

private:
  struct Iterate
  {
    std::vector<double> image, step;
  };

  static double product(const std::vector<double> &a, const std::vector<double> &b)
  {
    return sum_of(std::size_t{0}, a.size(), [&](const std::size_t i) { return a[i] * b[i]; });
  }

  void remember(const std::vector<double> &image, const std::vector<double> &step)
  {
    constexpr std::size_t depth = 4;
    for (std::size_t i = 0; i < image.size(); ++i)
    {
      last.image[i] = image[i] - last.image[i];
      last.step[i] = step[i] - last.step[i];
    }
    changes.push_back(std::move(last));
    if (changes.size() > depth)
      changes.pop_front();
  }

  MPI_Comm comm;
  bool started = false;
  Iterate last;
  std::deque<Iterate> changes;
};
} // namespace

/// The mean response to forces of random signs is the inverse matrix's diagonal.
std::vector<double> estimate_stiffnesses(LinearSolver &solver, const Inequality &problem)
{
  constexpr int n_trials = 24;
  constexpr double reduction = 1e-3;
  const Partition &partition = solver.matrix().partition;
  std::mt19937 random(partition.first_owned); // NOLINT(cert-msc51-cpp): runs must repeat.
  std::vector<double> squares(problem.bounds.size(), 0.0);
  Vector load(partition.n_local(), 0.0);
  for (int trial = 0; trial < n_trials; ++trial)
  {
    for (const Bound &bound : problem.bounds)
      load[bound.index] = random() % 2 == 0 ? 1 : -1;
    Vector response(partition.n_local(), 0.0);
    solver.solve(load, response, reduction);
    for (std::size_t k = 0; k < squares.size(); ++k)
      squares[k] += std::pow(response[problem.bounds[k].index], 2) / n_trials;
  }

  for (double &value : squares)
    value = 1 / std::sqrt(value);
  return squares;
}

/// The unknown is z = x − force / stiffness. Its part within the bounds is x, and the rest gives
/// the force.
bool iterate_forces(LinearSolver &solver, const Inequality &problem,
                    const std::vector<double> &stiffnesses, std::vector<double> &forces, Vector &x)
{
  constexpr int most_iterations = 120;
  // Iterations are cheap here, and the errors of many steps add up.
  constexpr double safety_factor = 100;
  const double tolerance = problem.tolerance / safety_factor;
  MPI_Comm comm = solver.matrix().partition.comm;
  const std::vector<Bound> &bounds = problem.bounds;
  std::vector<double> z(bounds.size());
  std::vector<double> step(bounds.size());
  Vector load = problem.b;
  Anderson anderson(comm);
  const auto measure_step = [&]
  {
    double error = 0;
    for (std::size_t k = 0; k < bounds.size(); ++k)
    {
      step[k] = x[bounds[k].index] - std::clamp(z[k], bounds[k].low, bounds[k].high);
      error = std::isfinite(step[k]) ? std::max(error, std::abs(step[k])) : HUGE_VAL;
    }
    return maximum(error, comm);
  };
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    for (std::size_t k = 0; k < bounds.size(); ++k)
      load[bounds[k].index] = problem.b[bounds[k].index] + forces[k];
    solver.smooth(load, x);
    if (iteration == 0)
      for (std::size_t k = 0; k < bounds.size(); ++k)
        z[k] = x[bounds[k].index] - forces[k] / stiffnesses[k];
    else if (measure_step() <= tolerance)
    {
      solver.solve(load, x);
      if (measure_step() <= tolerance)
        return true;
    }
    if (iteration > 0)
      anderson.advance(z, step);
    for (std::size_t k = 0; k < bounds.size(); ++k)
      forces[k] = stiffnesses[k] * (std::clamp(z[k], bounds[k].low, bounds[k].high) - z[k]);
  }
  return false;
}
} // namespace bmz

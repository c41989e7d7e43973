// How a LinearSolver iterates, and when it stops.

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>
#include <bmz/linear/singular_system.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace bmz
{
namespace
{
/// The residual is small enough at this fraction of the load, or at this fraction of the solution,
/// where round-off sets in.
constexpr double load_tolerance = 1e-12;
constexpr double solution_tolerance = 2e-15;

/// A good first guess is still improved by this much, as the changes of many steps add up.
constexpr double least_improvement = 1e-3;

/// Where round-off leaves more than this fraction of the load, the system is as good as singular.
constexpr double least_reduction = 1e-5;

/// The fraction of the solution that its error may be, where the condition number is known.
constexpr double error_tolerance = 1e-8;

/// The residual, for a load of 1 in every row, at which the condition number is known well enough.
constexpr double estimate_tolerance = 0.5;

/// Factors that lower the residual by this much in each iteration need no GMRES around them, which
/// would cost a further product and a further sweep in each solve.
constexpr double plain_reduction = 100;

} // namespace

void LinearSolver::fail(const std::string &what, const Vector &mode)
{
  throw SingularSystem(
      what + " Check that the problem has one solution: each piece of the mesh needs a "
             "Dirichlet or Robin boundary where the flow enters, or a positive reaction, and "
             "diffusion where nothing flows or the flow runs in circles. A contrast of 1e12 in "
             "the diffusion is too much.",
      mode);
}

void LinearSolver::prepare(const std::vector<bool> &fixed)
{
  system.scales.resize(partition.n_local());
  for (int i = 0; i < partition.n_owned; ++i)
  {
    const double size = system.matrix.row_size(i);
    system.scales[i] = fixed[i] ? 0 : size == 0 ? 1 : 1 / size;
  }
  partition.update_ghosts(system.scales.data());
  factorized = false;
}

void LinearSolver::choose_unit(const Vector &b, const Vector &x)
{
  double size = std::numeric_limits<double>::min();
  for (int i = 0; i < partition.n_owned; ++i)
    size = std::max({size, std::abs(system.scales[i] * b[i]), std::abs(x[i])});
  unit = maximum(size, partition.comm);
}

LinearSolver::Norms LinearSolver::compute_residual(const Vector &b, Vector &x)
{
  partition.update_ghosts(x.data());
  const double inverse = 1 / unit;
  double residuals = 0, loads = 0, values = 0;
  const auto add_up = [&](const auto &product)
  {
    for (int i = 0; i < partition.n_owned; ++i)
    {
      const double scale = system.scales[i];
      const double load = scale * b[i] * inverse, value = x[i] * inverse;
      const double rest = load - product(i) * inverse;
      residual[i] = rest;
      residuals += rest * rest;
      loads += scale == 0 ? value * value : load * load;
      values += value * value;
    }
  };
  // Plain rows are multiplied in the same pass as the sums.
  if (has_blocks())
  {
    system.multiply(x.data(), residual.data());
    add_up([this](const int i) { return residual[i]; });
  }
  else
    add_up([&](const int i)
           { return system.scales[i] * system.matrix.plain_row_times(i, x.data()); });
  std::array<double, 3> sums = {residuals, loads, values};
  sum_each(sums, partition.comm);
  return {std::sqrt(sums[0]), std::sqrt(sums[1]), std::sqrt(sums[2])};
}

void LinearSolver::correct(Vector &x) const
{
  for (int i = 0; i < partition.n_owned; ++i)
    x[i] += system.scales[i] == 0 ? 0 : unit * residual[i];
}

void LinearSolver::solve(const Vector &b, Vector &x)
{
  solve(b, x, load_tolerance);
}

void LinearSolver::solve(const Vector &b, Vector &x, const double fraction)
{
  choose_unit(b, x);
  Norms norms = compute_residual(b, x);
  if (!std::isfinite(norms.residual))
    throw RunError(
        "The solution is not finite: it has grown beyond the range of numbers. Check the "
        "size of the data, and that the problem is stable.");
  const double wanted = std::min(fraction * norms.load, least_improvement * norms.residual);
  // Smaller numbers have lost digits, as in the far tail of a pulse.
  const double underflow = std::numeric_limits<double>::min() / unit;
  const double loosest =
      condition ? HUGE_VAL : least_reduction * std::max(norms.load, norms.residual);
  iterate(b, x, norms,
          [&](const Norms &now)
          {
            const double safe = condition ? error_tolerance / *condition * now.solution : HUGE_VAL;
            const double attainable = std::min(solution_tolerance * now.solution, loosest);
            return std::max({std::min(wanted, safe), attainable, underflow});
          });
  // The limiter comes next, and would raise the memory's peak.
  if (hints.steady && has_blocks())
    gmres.release();
}

void LinearSolver::polish(const Vector &b, Vector &x)
{
  constexpr double reduction = 1e-4;
  constexpr int most_iterations = 20;
  const Norms norms = compute_residual(b, x);
  if (!(norms.residual > std::sqrt(std::numeric_limits<double>::min())))
    return;
  if (!factorized)
    factorize();
  if (direct)
    direct->solve(residual.data());
  iterations +=
      direct ? 1 : gmres.solve(residual.data(), reduction * norms.residual, most_iterations);
  correct(x);
  partition.update_ghosts(x.data());
}

/// For a load of 1 in every row, the largest value is the inverse matrix's norm if that has no
/// negative entries. Of any other it is a lower bound, which finds the smooth modes.
double LinearSolver::estimate_condition()
{
  Vector load(partition.n_local(), 0.0);
  Vector response = load;
  for (int i = 0; i < partition.n_owned; ++i)
    load[i] = system.scales[i] == 0 ? 0 : 1 / system.scales[i];
  unit = 1;
  const std::uint64_t before = iterations;
  iterate(load, response, compute_residual(load, response),
          [](const Norms &now)
          { return std::max(estimate_tolerance, solution_tolerance * now.solution); });

  iterations = before;

  double largest = 1;
  for (const double value : response)
    largest = std::max(largest, std::abs(value));
  largest = maximum(largest, partition.comm);
  if (largest > solvable_condition)
    fail("The linear system is singular, or so nearly that round-off would decide its solution.",
         response);
  if (largest > iterable_condition && !direct)
    choose(Strategy::direct);
  condition = largest;
  return largest;
}

void LinearSolver::iterate(const Vector &b, Vector &x, Norms norms, const Target &target)
{
  // No residual of a first guess shows that it solves an ill-conditioned system.
  bool blind = condition > iterable_condition && norms.residual > 0;
  const auto converged = [&]
  { return std::isfinite(norms.solution) && norms.residual <= target(norms); };
  int spent = 0;
  while (std::exchange(blind, false) || !converged())
  {
    if (!factorized)
      factorize();
    // The target grows with the solution, of which a first guess may say nothing.
    const double aim =
        std::max(target(norms), load_tolerance * std::min(norms.load, norms.residual));
    int steps = 1;
    if (direct)
      direct->solve(residual.data());
    else if (factors_suffice)
    {
      partition.update_ghosts(residual.data());
      apply_factors(residual.data(), residual.data());
    }
    else
      steps = std::max(gmres.solve(residual.data(), aim, cycle_length()), 1);
    correct(x);
    iterations += steps;
    spent += steps;

    const double before = norms.residual;
    norms = compute_residual(b, x);

    const double gain = std::log(before / norms.residual);
    const bool was_plain = factors_suffice;
    factors_suffice = hints.reused && !direct && !multigrid && !schur &&
                      (gain > steps * std::log(plain_reduction) || (was_plain && converged()));
    if (was_plain && std::isfinite(gain))
      continue;
    if (converged() || (gain > 0 && std::log(norms.residual / target(norms)) * steps <
                                        gain * (patience() - spent)))
      continue;
    if (direct)
      fail("The linear solver did not converge: the system is singular, or nearly so.", x);
    strengthen();
    spent = 0;
    if (!(gain > 0))
    {
      // The iteration has broken down, and may have left values that are not finite.
      for (int i = 0; i < partition.n_owned; ++i)
        x[i] = system.scales[i] == 0 ? x[i] : 0;
      norms = compute_residual(b, x);
    }
  }
}

} // namespace bmz

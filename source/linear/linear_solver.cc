#include <bmz/base/environment.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>
#include <bmz/linear/singular_system.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <numeric>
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

/// GMRES restarts after so many iterations. A flow in circles has slow modes, which a restart would
/// have to find anew.
constexpr int usual_cycle = 20, cycle_in_circles = 50;

/// With blocks, a short basis saves a tenth of the memory for a few more iterations. Factors that
/// need more iterations than these get multigrid, and then finer factors with a long basis.
constexpr int cycle_with_blocks = 5, most_with_blocks = 150, most_with_block_multigrid = 200;

/// The ILU drops entries below these. In 3D fill is dear, and multigrid needs only a smoother.
constexpr double drop_tolerance_2d = 1e-4, drop_tolerance_3d = 5e-4,
                 drop_tolerance_with_multigrid = 3e-3;
/// A block's size sums over its rows, and a block of fill costs more than an entry.
constexpr double block_tolerance_factor = 12;
/// Factors may cost more if they are reused, or if the usual ones have failed.
constexpr double reuse_divisor = 10, finer_divisor = 20;
/// What the factors drop adds up along the whole way from one part of the separator to the next.
constexpr double schur_tolerance_2d = 1e-5, schur_tolerance_3d = 3e-5;

/// A sweep carries values across one rank in each iteration. From so many ranks on that costs more
/// than the Schur complement, but for 3D, where the ranks along a streamline are few.
constexpr int least_ranks_for_schur = 4;

/// In 2D, factors with more than so many times the matrix's entries would, if they were finer
/// still, cost more than the direct solver.
constexpr std::size_t dense_fill = 2;

/// With fewer free vertices, an incomplete factorisation alone is quick enough.
constexpr int least_for_multigrid = 3000;

[[noreturn]] void fail(const std::string &what, const Vector &mode = {})
{
  throw SingularSystem(
      what + " Check that the problem has one solution: each piece of the mesh needs a "
             "Dirichlet or Robin boundary where the flow enters, or a positive reaction, and "
             "diffusion "
             "where nothing flows or the flow runs in circles. A contrast of 1e12 in the diffusion "
             "is too "
             "much.",
      mode);
}

/// In iterations. In 3D its work grows with the square of the unknowns.
int direct_solver_cost(const LinearSolver::Hints &hints, const int n_unknowns)
{
  constexpr int once = 100, reused = 40, unknowns_per_iteration_3d = 100;
  return (hints.reused ? reused : once) +
         (hints.dim == 3 ? n_unknowns / unknowns_per_iteration_3d : 0);
}

/// With the matrix's whole pattern, whichever unknowns are fixed.
backend::Rows own_rows(const ScaledMatrix &system)
{
  const SparseMatrix &matrix = system.matrix;
  std::vector<int> indices(matrix.partition.n_owned);
  std::iota(indices.begin(), indices.end(), matrix.partition.first_owned);
  const auto fill = [&](const int i, backend::Rows::Row &row)
  {
    for (int k = 0; k < matrix.row_length(i); ++k)
    {
      row.columns.push_back(matrix.partition.global(matrix.column(i, k)));
      row.values.push_back(system.entry(i, k));
    }
  };
  return {matrix.partition.comm, std::move(indices), fill};
}
} // namespace

LinearSolver::LinearSolver(const SparseMatrix &matrix, const Hints &hints)
    : partition(matrix.partition), system{matrix, {}}, hints(hints),
      break_even_iterations(direct_solver_cost(hints, partition.n_global)),
      gmres(
          partition, [this](const double *x, double *y) { system.multiply(x, y); },
          [this](const double *x, double *y) { precondition(x, y); }),
      residual(partition.n_local())
{
  if (hints.circular && hints.dim == 2)
    fallbacks = {Strategy::direct, Strategy::schur};
  else if (hints.circular)
    fallbacks = {Strategy::direct, Strategy::finer_ilu, Strategy::schur};
  else if (hints.steady && hints.dim < 3 && n_ranks(partition.comm) >= least_ranks_for_schur)
    fallbacks = {Strategy::direct, Strategy::finer_ilu, Strategy::ilu, Strategy::schur};
  else
    fallbacks = {Strategy::direct, Strategy::finer_ilu, Strategy::schur, Strategy::ilu};
  strengthen();
}

void LinearSolver::expect_reuse()
{
  hints.reused = true;
  break_even_iterations = direct_solver_cost(hints, partition.n_global);
}

void LinearSolver::expect_diffusion()
{
  const auto n_vertices = static_cast<double>(free_vertices(system).size());
  if (sum(n_vertices, partition.comm) < least_for_multigrid)
    return;
  fallbacks.push_back(strategy);
  choose(Strategy::multigrid);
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

double LinearSolver::drop_tolerance() const
{
  if (strategy == Strategy::multigrid)
    return drop_tolerance_with_multigrid;
  const double usual =
      (hints.dim == 3 ? drop_tolerance_3d : drop_tolerance_2d) / (hints.reused ? reuse_divisor : 1);
  if (strategy == Strategy::schur)
    return hints.dim == 3 ? schur_tolerance_3d : schur_tolerance_2d;
  return strategy == Strategy::ilu ? usual : usual / finer_divisor;
}

int LinearSolver::cycle_length() const
{
  if (has_blocks() && strategy == Strategy::ilu)
    return cycle_with_blocks;
  return hints.circular || (has_blocks() && strategy == Strategy::finer_ilu) ? cycle_in_circles
                                                                             : usual_cycle;
}

int LinearSolver::patience() const
{
  const bool is_cheap = strategy == Strategy::ilu || strategy == Strategy::multigrid;
  if (!has_blocks() || !is_cheap)
    return break_even_iterations;
  return std::min(break_even_iterations,
                  strategy == Strategy::ilu ? most_with_blocks : most_with_block_multigrid);
}

void LinearSolver::factorize()
{
  ++factorizations;
  // The memory's peak is here. Factors and Krylov vectors reserve more than they touch, which costs
  // nothing unless the assembly has used that memory before.
  if (iterations == 0)
    release_free_memory();
  if (schur && !schur->factorize(drop_tolerance()))
    strengthen();
  if (!direct && !schur)
    collectively(partition.comm,
                 [&]
                 {
                   if (has_blocks())
                     block_ilu.factorize(system, block_tolerance_factor * drop_tolerance());
                   else
                     ilu.factorize(system, drop_tolerance());
                 });
  if (direct && !direct->factorize(own_rows(system)))
    fail("The linear system is singular.");
  try
  {
    if (strategy == Strategy::multigrid)
      multigrid.emplace(system, hints.dim);
  }
  catch (const SingularSystem &)
  {
    // The whole system need not be singular too. The other strategies find that out.
    strengthen();
    return factorize();
  }
  factorized = true;
  factors_suffice = false;
}

void LinearSolver::choose(const Strategy next)
{
  strategy = next;
  ilu = {};
  block_ilu = {};
  multigrid.reset();
  direct.reset();
  if (strategy == Strategy::schur)
    schur.emplace(system, hints.dim);
  else
    schur.reset();
  if (strategy == Strategy::direct)
    direct.emplace(hints.dim);
  factorized = false;
}

void LinearSolver::strengthen()
{
  const bool dense = hints.dim == 2 && ilu.n_entries() + block_ilu.n_entries() >
                                           dense_fill * system.matrix.n_entries();
  if (strategy == Strategy::ilu && anywhere(dense, partition.comm))
    fallbacks.erase(std::remove(fallbacks.begin(), fallbacks.end(), Strategy::finer_ilu),
                    fallbacks.end());
  // Blocks have no cuts for a Schur complement. Multigrid takes its place, once.
  if (const auto place = std::find(fallbacks.begin(), fallbacks.end(), Strategy::schur);
      has_blocks() && place != fallbacks.end() && strategy == Strategy::ilu)
    *place = Strategy::multigrid;
  else if (has_blocks() && strategy == Strategy::multigrid)
    fallbacks = {Strategy::direct, Strategy::finer_ilu};
  choose(fallbacks.back());
  fallbacks.pop_back();
}

void LinearSolver::apply_factors(const double *load, double *x)
{
  if (has_blocks())
    block_ilu.solve(load, x);
  else
    ilu.solve(load, x);
}

void LinearSolver::precondition(const double *load, double *x)
{
  if (schur)
    return schur->solve(load, x);
  if (!multigrid)
    return apply_factors(load, x);
  smoothed.resize(partition.n_local());
  apply_factors(load, smoothed.data());
  partition.update_ghosts(smoothed.data());
  multigrid->correct(load, smoothed.data());
  std::copy_n(smoothed.begin(), partition.n_owned, x);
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

void LinearSolver::release()
{
  gmres.release();
  ilu = {};
  block_ilu = {};
  factorized = false;
}

void LinearSolver::polish(const Vector &b, Vector &x)
{
  constexpr double reduction = 1e-4;
  const Norms norms = compute_residual(b, x);
  if (!(norms.residual > std::sqrt(std::numeric_limits<double>::min())))
    return;
  if (!factorized)
    factorize();
  if (direct)
    direct->solve(residual.data());
  iterations += direct ? 1 : gmres.solve(residual.data(), reduction * norms.residual, usual_cycle);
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

std::string LinearSolver::name() const
{
  return direct                            ? backend::DirectSolver::name()
         : strategy == Strategy::multigrid ? "GMRES with ILU and multigrid"
         : schur                           ? "GMRES with ILU and a Schur complement"
                                           : "GMRES with ILU";
}
} // namespace bmz

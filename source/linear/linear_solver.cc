#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>

namespace bmz
{
namespace
{
/// The residual is small enough at this share of the load, or at this share of the solution, where
/// round-off sets in.
constexpr double load_tolerance = 1e-12;
constexpr double solution_tolerance = 2e-15;

/// A good first guess is still improved by this much, as the changes of many steps add up.
constexpr double least_improvement = 1e-3;

/// Where round-off leaves more than this share of the load, the system is as good as singular.
constexpr double least_reduction = 1e-5;

/// The share of the solution that its error may be, where the condition number is known.
constexpr double error_tolerance = 1e-8;

constexpr int cycle_length = 20;

/// With fewer free vertices, an incomplete factorisation alone is quick enough.
constexpr int least_for_multigrid = 3000;

[[noreturn]] void fail(const std::string &what)
{
  throw RunError(
      what +
      " Check that the problem has one solution: each piece of the mesh needs a "
      "Dirichlet or Robin boundary where the flow enters, or a positive reaction, and diffusion "
      "where nothing flows or the flow runs in circles. A contrast of 1e12 in the diffusion is too "
      "much.");
}
} // namespace

/// In 3D the direct solver's work grows with the square of the unknowns.
LinearSolver::LinearSolver(const SparseMatrix &matrix, const Outlook &outlook)
    : partition(matrix.partition), system{matrix, {}, {}}, outlook(outlook),
      patience((outlook.reused ? 40 : 100) + (outlook.dim == 3 ? partition.n_global / 100 : 0)),
      gmres(
          partition,
          [this](const double *x, double *y)
          {
            // Each cycle starts by asking for the image of zero.
            const bool zero =
                std::all_of(x, x + partition.n_local(), [](double v) { return v == 0; });
            for (int i = 0; i < partition.n_owned; ++i)
              y[i] = zero ? 0 : system.row_times(i, x);
          },
          [this](const double *x, double *y) { precondition(x, y); }),
      residual(partition.n_local())
{
  if (outlook.circular && outlook.dim == 2)
    choose(Means::direct);
}

void LinearSolver::expect_diffusion()
{
  const auto n_vertices = static_cast<double>(free_vertices(system).size());
  if (sum(n_vertices, partition.comm) >= least_for_multigrid)
    choose(Means::multigrid);
}

void LinearSolver::prepare(const std::vector<bool> &fixed, const Vector &shifts)
{
  system.shifts = shifts;
  if (!shifts.empty())
  {
    system.shifts.resize(partition.n_local());
    partition.update_ghosts(system.shifts.data());
  }
  system.scales.resize(partition.n_local());
  for (int i = 0; i < partition.n_owned; ++i)
  {
    const double size = system.shift(i) + system.matrix.row_size(i);
    system.scales[i] = fixed[i] ? 0 : size == 0 ? 1 : 1 / size;
  }
  partition.update_ghosts(system.scales.data());
  factorized = false;
}

void LinearSolver::factorize()
{
  // In 3D fill is dear, and factors that are reused may cost more.
  const double usual = (outlook.dim == 3 ? 1e-3 : 1e-4) / (outlook.reused ? 10 : 1);
  const double drop_tolerance = means == Means::multigrid ? 3e-3
                                : means == Means::ilu     ? usual
                                                          : usual / 20;
  if (!direct)
    collectively(partition.comm, [&] { ilu.factorize(system, drop_tolerance); });
  else if (!direct->factorize(system, outlook.dim))
    fail("The linear system is singular, or else the direct solver needs more memory or more "
         "machines.");
  if (means == Means::multigrid)
    multigrid.emplace(system, outlook.dim);
  factorized = true;
}

void LinearSolver::choose(const Means next)
{
  means = next;
  ilu = {};
  multigrid.reset();
  direct.reset();
  if (means == Means::direct)
    direct.emplace();
  factorized = false;
}

void LinearSolver::strengthen()
{
  // In 2D, factors that are dense already would soon cost more than the direct solver.
  const bool dense = anywhere(outlook.dim == 2 && ilu.n_entries() > 2 * system.matrix.values.size(),
                              partition.comm);
  const bool hopeless = outlook.dim == 2 && outlook.circular;
  if (means == Means::multigrid && !hopeless)
    choose(Means::ilu);
  else
    choose(means == Means::ilu && !dense ? Means::finer_ilu : Means::direct);
}

void LinearSolver::precondition(const double *load, double *x)
{
  if (!multigrid)
    return ilu.solve(load, x);
  smoothed.resize(partition.n_local());
  ilu.solve(load, smoothed.data());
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
  std::array<double, 3> sums{};
  const double inverse = 1 / unit;
  for (int i = 0; i < partition.n_owned; ++i)
  {
    const double load = system.scales[i] * b[i] * inverse;
    const double value = x[i] * inverse;
    residual[i] = load - system.row_times(i, x.data()) * inverse;
    sums[0] += residual[i] * residual[i];
    sums[1] += system.scales[i] == 0 ? value * value : load * load;
    sums[2] += value * value;
  }
  sum_each(sums, partition.comm);
  return {std::sqrt(sums[0]), std::sqrt(sums[1]), std::sqrt(sums[2])};
}

void LinearSolver::correct(Vector &x) const
{
  for (int i = 0; i < partition.n_owned; ++i)
    x[i] += system.scales[i] == 0 ? 0 : unit * residual[i];
}

void LinearSolver::smooth(const Vector &b, Vector &x)
{
  choose_unit(b, x);
  compute_residual(b, x);
  if (!factorized)
    factorize();
  partition.update_ghosts(residual.data());
  if (direct)
    direct->solve(residual.data());
  else
    precondition(residual.data(), residual.data());
  correct(x);
  ++iterations;
}

void LinearSolver::solve(const Vector &b, Vector &x, const double reduction)
{
  choose_unit(b, x);
  Norms norms = compute_residual(b, x);
  if (!std::isfinite(norms.residual))
    throw RunError(
        "The solution is not finite: it has grown beyond the range of numbers. Check the "
        "size of the data, and that the problem is stable.");
  const double wanted = std::min(load_tolerance * norms.load, least_improvement * norms.residual);
  const double sufficient = reduction * norms.residual;
  const double loosest =
      condition ? HUGE_VAL : least_reduction * std::max(norms.load, norms.residual);
  iterate(b, x, norms,
          [&](const Norms &now)
          {
            const double safe = condition ? error_tolerance / *condition * now.solution : HUGE_VAL;
            const double round_off = std::min(solution_tolerance * now.solution, loosest);
            return std::max({sufficient, std::min(wanted, safe), round_off});
          });
}

/// For a load of 1 in every row, the largest value is the inverse matrix's norm if that has no
/// negative entries. Of any other it is a lower bound, which finds the smooth modes.
double LinearSolver::examine()
{
  Vector load(partition.n_local(), 0.0);
  Vector response = load;
  for (int i = 0; i < partition.n_owned; ++i)
    load[i] = system.scales[i] == 0 ? 0 : 1 / system.scales[i];
  unit = 1;
  const std::uint64_t before = iterations;
  iterate(load, response, compute_residual(load, response),
          [](const Norms &now) { return std::max(0.5, solution_tolerance * now.solution); });

  iterations = before;

  double largest = 1;
  for (const double value : response)
    largest = std::max(largest, std::abs(value));
  largest = maximum(largest, partition.comm);
  if (largest > solvable_condition)
    fail("The linear system is singular, or so nearly that round-off would decide its solution.");
  if (largest > iterable_condition && !direct)
    choose(Means::direct);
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
    else
      steps = std::max(gmres.solve(residual.data(), aim, cycle_length), 1);
    correct(x);
    iterations += steps;
    spent += steps;

    const double before = norms.residual;
    norms = compute_residual(b, x);

    const double gain = std::log(before / norms.residual);
    if (converged() ||
        (gain > 0 && std::log(norms.residual / target(norms)) * steps < gain * (patience - spent)))
      continue;
    if (direct)
      fail("The linear solver did not converge: the system is singular, or nearly so.");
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
  return direct                      ? DirectSolver::name()
         : means == Means::multigrid ? "GMRES with ILU and multigrid"
                                     : "GMRES with ILU";
}
} // namespace bmz

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace bmz
{
namespace
{
/// The residual is small enough at this share of the load, or at this share of the solution, where
/// round-off sets in.
constexpr double load_tolerance = 1e-12;
constexpr double solution_tolerance = 2e-15;

constexpr int cycle_length = 20;
const double drop_tolerance = getenv("DROP") ? atof(getenv("DROP")) : 1e-3;

[[noreturn]] void fail(const std::string &what)
{
  throw RunError(what + " Check that the problem has one solution: it needs a Dirichlet or Robin "
                        "boundary or a positive reaction, and diffusion where nothing flows or the "
                        "flow runs in circles. If memory ran out, use more machines.");
}
} // namespace

LinearSolver::LinearSolver(const SparseMatrix &matrix, const int patience)
    : distribution(matrix.distribution), system{matrix, {}, {}}, patience(patience),
      gmres(
          distribution,
          [this](const double *x, double *y)
          {
            for (int i = 0; i < distribution.n_owned; ++i)
              y[i] = system.row_times(i, x);
          },
          [this](double *x, double *y)
          {
            ilu.solve(x);
            std::copy_n(x, distribution.n_owned, y);
          }),
      residual(distribution.n_owned)
{
}

void LinearSolver::prepare(const std::vector<bool> &fixed, const Vector &shifts)
{
  system.shifts = shifts;
  if (!shifts.empty())
  {
    system.shifts.resize(distribution.n_local());
    distribution.exchange.update_ghosts(system.shifts.data());
  }
  const SparseMatrix &a = system.matrix;
  system.scales.resize(distribution.n_local());
  for (int i = 0; i < distribution.n_owned; ++i)
  {
    double size = system.shift(i);
    for (int p = a.starts[i]; p < a.starts[i + 1]; ++p)
      size += std::abs(a.values[p]);
    system.scales[i] = fixed[i] ? 0 : size == 0 ? 1 : 1 / size;
  }
  distribution.exchange.update_ghosts(system.scales.data());
  factorized = false;
}

void LinearSolver::factorize()
{
  if (!direct)
    collectively(distribution.comm, [this] { ilu.factorize(system, drop_tolerance); });
  else if (!direct->factorize(system))
    fail("The linear system is singular, or too large for the direct solver.");
  factorized = true;
}

void LinearSolver::strengthen()
{
  ilu = {};
  direct.emplace();
  factorized = false;
}

LinearSolver::Norms LinearSolver::compute_residual(const Vector &b, Vector &x)
{
  distribution.exchange.update_ghosts(x.data());
  std::array<double, 3> sums{};
  for (int i = 0; i < distribution.n_owned; ++i)
  {
    const double load = system.scales[i] * b[i];
    residual[i] = load - system.row_times(i, x.data());
    sums[0] += residual[i] * residual[i];
    sums[1] += system.scales[i] == 0 ? x[i] * x[i] : load * load;
    sums[2] += x[i] * x[i];
  }
  MPI_Allreduce(MPI_IN_PLACE, sums.data(), 3, MPI_DOUBLE, MPI_SUM, distribution.comm);
  return {std::sqrt(sums[0]), std::sqrt(sums[1]), std::sqrt(sums[2])};
}

void LinearSolver::solve(const Vector &b, Vector &x, const double reduction)
{
  Norms norms = compute_residual(b, x);
  if (!std::isfinite(norms.residual))
    throw RunError(
        "The solution is not finite: it has grown beyond the range of numbers. Check the "
        "size of the data, and that the problem is stable.");
  const double wanted = std::max(reduction * norms.residual, load_tolerance * norms.load);
  const auto target = [&] { return std::max(wanted, solution_tolerance * norms.solution); };
  const Vector start(x.begin(), x.begin() + distribution.n_owned);
  int spent = 0;
  while (!(norms.residual <= target()))
  {
    if (!factorized)
      factorize();
    int steps = 1;
    if (direct)
      direct->solve(residual.data());
    else
      steps = std::max(gmres.solve(residual.data(), target(), cycle_length), 1);
    for (int i = 0; i < distribution.n_owned; ++i)
      x[i] += system.scales[i] == 0 ? 0 : residual[i];
    iterations += steps;
    spent += steps;

    const double before = norms.residual;
    norms = compute_residual(b, x);
    if (getenv("VERB"))
      printf("steps %d res %g -> %g target %g ilu %g/row\n", steps, before, norms.residual,
             target(), 1.0 * ilu.n_entries() / distribution.n_owned);
    const double gain = std::log(before / norms.residual);
    if (norms.residual <= target() ||
        (gain > 0 && std::log(norms.residual / target()) * steps < gain * (patience - spent)))
      continue;
    if (direct)
      fail("The linear solver did not converge.");
    strengthen();
    spent = 0;
    std::copy(start.begin(), start.end(), x.begin());
    norms = compute_residual(b, x);
  }
}

std::string LinearSolver::name() const
{
  return direct ? DirectSolver::name() : "GMRES with ILU";
}
} // namespace bmz

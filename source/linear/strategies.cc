// Which preconditioner a LinearSolver takes, and which one next.

#include <bmz/base/environment.h>
#include <bmz/base/parallel.h>
#include <bmz/linear/linear_solver.h>
#include <bmz/linear/singular_system.h>

#include <algorithm>
#include <numeric>

namespace bmz
{
namespace
{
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

void LinearSolver::release()
{
  gmres.release();
  ilu = {};
  block_ilu = {};
  factorized = false;
}

std::string LinearSolver::name() const
{
  return direct                            ? backend::DirectSolver::name()
         : strategy == Strategy::multigrid ? "GMRES with ILU and multigrid"
         : schur                           ? "GMRES with ILU and a Schur complement"
                                           : "GMRES with ILU";
}
} // namespace bmz

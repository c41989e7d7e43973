#pragma once

#include <bmz/linear/backend.h>
#include <bmz/linear/block_lu.h>
#include <bmz/linear/incomplete_lu.h>
#include <bmz/linear/schur_complement.h>
#include <bmz/linear/vertex_multigrid.h>

#include <cstdint>
#include <optional>
#include <string>

namespace bmz
{
/// Solves A x = b for the unknowns that are not held fixed. It starts with GMRES,
/// and changes to a stronger strategy when that promises to be quicker. Collective.
class LinearSolver
{
public:
  /// What is known of the systems in advance.
  struct Hints
  {
    int dim;
    bool reused;   ///< Each matrix serves many solves.
    bool circular; ///< A steady flow runs in circles, which no sweep can follow.
    bool steady = false;
  };

  /// Beyond these condition numbers: only the direct solver sees the error; round-off leaves fewer
  /// than four digits; it leaves none.
  static constexpr double iterable_condition = 1e8, accurate_condition = 1e12,
                          solvable_condition = 1e15;

  LinearSolver(const SparseMatrix &matrix, const Hints &hints);

  /// Sets Hints::reused. To be called before the first prepare().
  void expect_reuse();

  /// To be called between prepare() and the first solve if diffusion leads nearly everywhere.
  void expect_diffusion();

  /// Takes note of the matrix's present values. @p fixed covers the rank's own unknowns.
  void prepare(const std::vector<bool> &fixed);

  /// Returns the condition number of the scaled matrix, at the cost of a rough solve. A small
  /// residual hides an error that is so many times larger, so later solves go on for longer, or
  /// are direct. Throws RunError if round-off would leave no digit of their solutions.
  double estimate_condition();

  /// Improves @p x, which holds the fixed values, and updates its ghosts. Throws RunError
  /// if it cannot reach full accuracy.
  void solve(const Vector &b, Vector &x);
  /// The same, but it may leave a residual of this @p fraction of the load.
  void solve(const Vector &b, Vector &x, double fraction);

  /// One more step of iterative refinement after solve(), whose norm hardly sees the rows in which
  /// the solution is orders of magnitude smaller, or the coefficients are.
  void polish(const Vector &b, Vector &x);

  /// Frees the incomplete factors and the Krylov vectors. Another solve would make them anew.
  void release();

  const SparseMatrix &matrix() const { return system.matrix; }
  /// All iterations so far, but for those of estimate_condition(). A solve with the direct solver's
  /// factors counts as one.
  std::uint64_t n_iterations() const { return iterations; }
  /// How many factorizations it has made, complete or not.
  std::uint64_t n_factorizations() const { return factorizations; }
  std::string name() const;

private:
  enum class Strategy
  {
    multigrid, ///< GMRES with a cheap ILU, and multigrid on the vertices
    ilu,
    finer_ilu,
    schur, ///< GMRES with the Schur complement on the cuts and the borders between ranks
    direct
  };
  struct Norms
  {
    double residual, load, solution;
  };
  /// The residual that is small enough for the present solution.
  using Target = std::function<double(const Norms &)>;

  [[noreturn]] static void fail(const std::string &what, const Vector &mode = {});
  void iterate(const Vector &b, Vector &x, Norms norms, const Target &target);
  Norms compute_residual(const Vector &b, Vector &x);
  void choose_unit(const Vector &b, const Vector &x);
  bool has_blocks() const { return system.matrix.block_size > 1; }
  double drop_tolerance() const;
  /// The iterations before a restart, and those that the present strategy may take in a solve.
  int cycle_length() const;
  int patience() const;
  void factorize();
  void choose(Strategy next);
  void strengthen();
  void apply_factors(const double *load, double *x);
  void precondition(const double *load, double *x);
  void correct(Vector &x) const;

  const Partition &partition;
  ScaledMatrix system;
  Hints hints;
  /// The iterations that cost as much as the direct solver.
  int break_even_iterations;
  Strategy strategy = Strategy::ilu;
  /// What is left to try, the next one last.
  std::vector<Strategy> fallbacks;
  bool factorized = false;
  /// Whether the present incomplete factors have shown that they converge quickly by themselves.
  bool factors_suffice = false;
  std::optional<double> condition;
  /// The matrix's block size says which serves.
  IncompleteLU ilu;
  BlockLU block_ilu;
  std::optional<VertexMultigrid> multigrid;
  std::optional<SchurComplement> schur;
  Vector smoothed;
  std::optional<backend::DirectSolver> direct;
  backend::Gmres gmres;
  /// The residual is kept in units of the data's size, so that its squares neither overflow nor
  /// vanish.
  double unit = 1;
  Vector residual;
  std::uint64_t iterations = 0, factorizations = 0;
};
} // namespace bmz

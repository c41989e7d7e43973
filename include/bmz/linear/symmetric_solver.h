#pragma once

#include <bmz/linear/backend.h>

#include <optional>

namespace bmz
{
/// Solves with a symmetric, positive definite matrix, such as that of a head: by conjugate
/// gradients with multigrid, or directly if the matrix is small or they stall. Collective.
class SymmetricSolver
{
public:
  /// The @p rows come from a mesh of dimension @p dim, and must stay valid. If their graph is
  /// @p slender, as a chain or a strip is, a direct solver is quick at any size.
  SymmetricSolver(backend::Rows rows, int dim, bool slender);

  /// Replaces the @p values, one for each of the rank's rows, by a solution whose residual is about
  /// @p tolerance times theirs. Throws RunError if the matrix is singular.
  void solve(double *values, double tolerance);

private:
  void factorize();

  backend::Rows rows;
  int dim;
  double size;
  std::optional<backend::Multigrid> multigrid;
  std::optional<backend::DirectSolver> direct;
  /// The direct solver's rows are divided by these.
  std::vector<double> row_sizes;
};
} // namespace bmz

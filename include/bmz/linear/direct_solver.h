#pragma once

#include <bmz/linear/sparse_matrix.h>

#include <memory>
#include <string>

namespace bmz
{
/// A sparse LU factorisation through Amesos: MUMPS, or KLU where Trilinos has no MUMPS.
/// All functions are collective.
class DirectSolver
{
public:
  DirectSolver();
  ~DirectSolver();
  DirectSolver(const DirectSolver &) = delete;
  DirectSolver &operator=(const DirectSolver &) = delete;

  /// Returns whether it worked. Later matrices must have the pattern of the first, which comes from
  /// a mesh of dimension @p dim.
  bool factorize(const ScaledMatrix &matrix, int dim);

  /// Replaces the rank's own @p values by the solution.
  void solve(double *values);

  static std::string name();

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz

#pragma once

#include <bmz/linear/sparse_matrix.h>

#include <memory>

namespace bmz
{
/// The rank's own vertices that are not held fixed.
std::vector<int> free_vertices(const ScaledMatrix &system);

/// Trilinos' algebraic multigrid on the vertices' block of a matrix. Where diffusion leads, that
/// block holds the smooth errors, which an incomplete factorisation leaves. Collective.
class Multigrid
{
public:
  /// The @p matrix comes from a mesh of dimension @p dim.
  Multigrid(const ScaledMatrix &matrix, int dim);
  ~Multigrid();
  Multigrid(const Multigrid &) = delete;
  Multigrid &operator=(const Multigrid &) = delete;

  /// Adds to the own vertices of @p x what one cycle makes of their residual for @p load.
  /// @p x includes the ghosts.
  void correct(const double *load, double *x);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz

#pragma once

#include <bmz/linear/sparse_matrix.h>

#include <functional>
#include <memory>

namespace bmz
{
/// Trilinos' GMRES, preconditioned from the right.
class Gmres
{
public:
  /// Takes a vector, with its ghosts, to the rank's own entries of its image. The two may be the
  /// same array only for the preconditioner.
  using Map = std::function<void(const double *, double *)>;

  Gmres(const Partition &partition, Map matrix, Map preconditioner);
  ~Gmres();
  Gmres(const Gmres &) = delete;
  Gmres &operator=(const Gmres &) = delete;

  /// Replaces the rank's own @p values by the solution, or by what one cycle of at most @p limit
  /// iterations makes of it. Stops at a residual of @p tolerance, and returns the iterations.
  int solve(double *values, double tolerance, int limit);

private:
  struct Implementation;
  std::unique_ptr<Implementation> self;
};
} // namespace bmz

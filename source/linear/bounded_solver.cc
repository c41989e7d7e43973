#include <bmz/linear/bounded_solver.h>
namespace bmz
{
bool BoundedSolver::solve(const Vector &b, const std::vector<Bound> &, Vector &x)
{
  solver.solve(b, x);
  return false;
}
} // namespace bmz

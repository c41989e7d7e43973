#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/singular_system.h>
#include <bmz/linear/symmetric_solver.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
constexpr double most_direct_rows = 4000;
/// A direct solver costs about as much as so many iterations, in 2D and in 3D.
constexpr int most_iterations_2d = 150, most_iterations_3d = 1000;
} // namespace

SymmetricSolver::SymmetricSolver(backend::Rows matrix, const int dim, const bool slender)
    : rows(std::move(matrix)), dim(dim),
      size(sum(static_cast<double>(rows.indices.size()), rows.comm))
{
  try
  {
    if (size > most_direct_rows && !slender)
      multigrid.emplace(rows, dim, true);
  }
  catch (const SingularSystem &)
  {
    // The direct solver tells whether the whole system is singular too.
    factorize();
  }
}

void SymmetricSolver::factorize()
{
  multigrid.reset();
  row_sizes.resize(rows.indices.size());
  const auto fill_scaled = [this](const int k, backend::Rows::Row &row)
  {
    rows.fill(k, row);
    row_sizes[k] = 0;
    for (const double value : row.values)
      row_sizes[k] += std::abs(value);
    for (double &value : row.values)
      value /= row_sizes[k];
  };
  if (!direct.emplace(dim).factorize({rows.comm, rows.indices, fill_scaled}))
    throw RunError("The flow's linear system is singular to round-off. Lessen the contrast in "
                   "Flow/Conductivity, or the cells' stretching.");
}

void SymmetricSolver::solve(double *values, const double tolerance)
{
  if (size == 0 ||
      (multigrid &&
       multigrid->solve(values, tolerance, dim < 3 ? most_iterations_2d : most_iterations_3d)))
    return;
  if (!direct)
    factorize();
  std::transform(row_sizes.begin(), row_sizes.end(), values, values,
                 [](const double row_size, const double value) { return value / row_size; });
  direct->solve(values);
}
} // namespace bmz

#include "epetra_system.h"

#include <AztecOO.h>
#include <ml_MultiLevelPreconditioner.h>

namespace bmz::backend
{
namespace
{
/// A connection is too weak to join two unknowns below this share of their diagonal entries.
constexpr double aggregation_threshold = 0.02;

/// The cell Péclet number grows from level to level, and Gauss-Seidel smooths only where it is
/// small. So the coarsest level is as large as a direct solver can take in passing.
constexpr int coarsest_size_2d = 15000, coarsest_size_3d = 2000;
constexpr int coarsest_symmetric_size = 1000;

Teuchos::ParameterList cycle_parameters(const int dim, const bool symmetric)
{
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", aggregation_threshold);
  list.set("eigen-analysis: type", "power-method");
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 1);
  list.set("coarse: max size", symmetric  ? coarsest_symmetric_size
                               : dim == 2 ? coarsest_size_2d
                                          : coarsest_size_3d);
  return list;
}
} // namespace

struct Multigrid::Implementation : EpetraSystem
{
  Implementation(const Rows &rows, const int dim, const bool symmetric)
      : EpetraSystem(rows), levels(matrix, cycle_parameters(dim, symmetric))
  {
  }

  ML_Epetra::MultiLevelPreconditioner levels;
};

Multigrid::Multigrid(const Rows &matrix, const int dim, const bool symmetric)
    : self(std::make_unique<Implementation>(matrix, dim, symmetric))
{
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(double *values)
{
  self->solve_in_place(values, [this] { self->levels.ApplyInverse(self->rhs, self->solution); });
}

bool Multigrid::solve(double *values, const double tolerance, const int most_iterations)
{
  const int n = self->map.NumMyElements();
  std::copy_n(values, n, self->rhs.Values());
  // Aztec takes small numbers for a breakdown, whatever the units.
  double size = 0;
  self->rhs.NormInf(&size);
  if (size == 0)
    return true;
  const double unit = size / std::sqrt(self->matrix.NormInf());
  self->rhs.Scale(1 / unit);
  self->solution.PutScalar(0);
  AztecOO solver(&self->matrix, &self->solution, &self->rhs);
  solver.SetPrecOperator(&self->levels);
  solver.SetAztecOption(AZ_solver, AZ_cg);
  solver.SetAztecOption(AZ_output, AZ_none);
  solver.SetAztecOption(AZ_diagnostics, AZ_none);
  solver.Iterate(most_iterations, tolerance);
  if (const double why = solver.GetAztecStatus()[AZ_why]; why != AZ_normal && why != AZ_loss)
    return false;
  std::transform(self->solution.Values(), self->solution.Values() + n, values,
                 [unit](const double x) { return unit * x; });
  return true;
}
} // namespace bmz::backend

#include "epetra_system.h"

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

Teuchos::ParameterList cycle_parameters(const int dim)
{
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", aggregation_threshold);
  list.set("eigen-analysis: type", "power-method");
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 1);
  list.set("coarse: max size", dim == 2 ? coarsest_size_2d : coarsest_size_3d);
  return list;
}
} // namespace

struct Multigrid::Implementation : EpetraSystem
{
  Implementation(const Rows &rows, const int dim)
      : EpetraSystem(rows), levels(matrix, cycle_parameters(dim))
  {
  }

  ML_Epetra::MultiLevelPreconditioner levels;
};

Multigrid::Multigrid(const Rows &matrix, const int dim)
    : self(std::make_unique<Implementation>(matrix, dim))
{
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(double *values)
{
  self->solve_in_place(values, [this] { self->levels.ApplyInverse(self->rhs, self->solution); });
}
} // namespace bmz::backend

#include <bmz/linear/multigrid.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <ml_MultiLevelPreconditioner.h>

namespace bmz
{
namespace
{
Epetra_Map make_map(const Partition &d, std::vector<int> rows, const Epetra_Comm &comm)
{
  for (int &row : rows)
    row = d.global(row);
  return {-1, static_cast<int>(rows.size()), rows.data(), 0, comm};
}

/// Without the scaling, which would spoil the symmetry of diffusion.
std::unique_ptr<Epetra_CrsMatrix> vertex_block(const ScaledMatrix &system,
                                               const std::vector<int> &rows, const Epetra_Map &map)
{
  const Partition &d = system.matrix.partition;
  auto block = std::make_unique<Epetra_CrsMatrix>(Copy, map, 0);
  std::vector<int> columns;
  std::vector<double> values;
  for (const int row : rows)
  {
    columns.clear();
    values.clear();
    system.visit_row(row,
                     [&](const int column, const double value)
                     {
                       if (!system.matrix.sweep.is_vertex[column])
                         return;
                       columns.push_back(d.global(column));
                       values.push_back(value / system.scales[row]);
                     });
    block->InsertGlobalValues(d.global(row), static_cast<int>(columns.size()), values.data(),
                              columns.data());
  }
  block->FillComplete();
  return block;
}

/// The cell Péclet number grows from level to level, and Gauss-Seidel smooths only where it is
/// small. So the coarsest level is as large as a direct solver can take in passing.
Teuchos::ParameterList cycle_parameters(const int dim)
{
  Teuchos::ParameterList list;
  ML_Epetra::SetDefaults("SA", list);
  list.set("ML output", 0);
  list.set("aggregation: type", "Uncoupled");
  list.set("aggregation: threshold", 0.02);
  list.set("eigen-analysis: type", "power-method");
  list.set("smoother: type", "symmetric Gauss-Seidel");
  list.set("smoother: sweeps", 1);
  list.set("coarse: max size", dim == 2 ? 15000 : 2000);
  return list;
}
} // namespace

std::vector<int> free_vertices(const ScaledMatrix &system)
{
  const Partition &d = system.matrix.partition;
  std::vector<int> rows;
  for (int i = 0; i < d.n_owned; ++i)
    if (system.matrix.sweep.is_vertex[i] && system.scales[i] != 0)
      rows.push_back(i);
  return rows;
}

struct Multigrid::Implementation
{
  Implementation(const ScaledMatrix &system, const int dim)
      : system(system), rows(free_vertices(system)), comm(system.matrix.partition.comm),
        map(make_map(system.matrix.partition, rows, comm)), matrix(vertex_block(system, rows, map)),
        residual(map), correction(map), cycle(*matrix, cycle_parameters(dim))
  {
  }

  const ScaledMatrix &system;
  std::vector<int> rows;
  Epetra_MpiComm comm;
  Epetra_Map map;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  Epetra_Vector residual, correction;
  ML_Epetra::MultiLevelPreconditioner cycle;
};

Multigrid::Multigrid(const ScaledMatrix &matrix, const int dim)
    : self(std::make_unique<Implementation>(matrix, dim))
{
}
Multigrid::~Multigrid() = default;

void Multigrid::correct(const double *load, double *x)
{
  const std::vector<int> &rows = self->rows;
  const int n = static_cast<int>(rows.size());
  for (int k = 0; k < n; ++k)
    self->residual[k] =
        (load[rows[k]] - self->system.row_times(rows[k], x)) / self->system.scales[rows[k]];
  self->cycle.ApplyInverse(self->residual, self->correction);
  for (int k = 0; k < n; ++k)
    x[rows[k]] += self->correction[k];
}
} // namespace bmz

#include "components.h"

#include <bmz/linear/backend.h>
#include <bmz/linear/incomplete_lu.h>

#include <Epetra_CrsMatrix.h>
#include <Epetra_Map.h>
#include <Epetra_SerialComm.h>
#include <Epetra_Vector.h>
#include <Ifpack.h>

#include <cmath>
#include <numeric>
#include <optional>

namespace bmz
{
namespace
{
// As in LinearSolver.
constexpr double reduction = 1e-12, drop_tolerance_2d = 1e-4, drop_tolerance_3d = 1e-3;
constexpr int cycle_length = 20, most_iterations = 200;

double norm(const Vector &x)
{
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

/// The iterations of restarted GMRES, if it converges.
std::optional<int> solve(const System &system, const backend::Gmres::Operator &preconditioner)
{
  const Partition &partition = system.scaled.matrix.partition;
  const auto multiply = [&](const double *x, double *y)
  {
    for (int i = 0; i < partition.n_owned; ++i)
      y[i] = system.scaled.row_times(i, x);
  };
  backend::Gmres gmres(partition, multiply, preconditioner);
  Vector residual = system.residual;
  const double target = reduction * norm(residual);
  for (int iterations = 0; iterations < most_iterations;)
  {
    Vector correction = residual;
    iterations += std::max(gmres.solve(correction.data(), target, cycle_length), 1);
    for (int i = 0; i < partition.n_owned; ++i)
      residual[i] -= system.scaled.row_times(i, correction.data());
    if (norm(residual) <= target)
      return iterations;
  }
  return std::nullopt;
}

/// Ifpack is not charged for this copy, which it would not need if the matrix were Epetra's.
Epetra_CrsMatrix copy(const ScaledMatrix &scaled, const Epetra_Map &map)
{
  Epetra_CrsMatrix matrix(Copy, map, 0);
  for (int row = 0; row < map.NumMyElements(); ++row)
  {
    std::vector<int> columns;
    std::vector<double> values;
    scaled.visit_row(row,
                     [&](const int column, const double value)
                     {
                       columns.push_back(column);
                       values.push_back(value);
                     });
    matrix.InsertGlobalValues(row, static_cast<int>(columns.size()), values.data(), columns.data());
  }
  matrix.FillComplete();
  return matrix;
}

void measure_ifpack(const System &system, Epetra_CrsMatrix &matrix, const std::string &name,
                    const std::string &kind, Teuchos::ParameterList parameters)
{
  const Meter meter;
  const std::unique_ptr<Ifpack_Preconditioner> factors(
      Ifpack().Create(kind + " stand-alone", &matrix));
  factors->SetParameters(parameters);
  const auto precondition = [&](const double *load, double *solution)
  {
    const Epetra_Vector x(View, matrix.RowMap(), const_cast<double *>(load));
    Epetra_Vector y(View, matrix.RowMap(), solution);
    factors->ApplyInverse(x, y);
  };
  meter.report("ILU", name,
               factors->Initialize() == 0 && factors->Compute() == 0 &&
                   solve(system, precondition));
}
} // namespace

int compare_factorisations(const System &system)
{
  const double tolerance =
      system.discretization.mesh.dim == 2 ? drop_tolerance_2d : drop_tolerance_3d;
  const Meter meter;
  IncompleteLU ilu;
  ilu.factorize(system.scaled, tolerance);
  const int iterations =
      solve(system, [&](const double *x, double *y) { ilu.solve(x, y); }).value();
  meter.report("ILU", "bmz");

  const Epetra_Map map(system.discretization.unknowns.n_owned, 0, Epetra_SerialComm());
  Epetra_CrsMatrix matrix = copy(system.scaled, map);
  for (const int level : {0, 1})
    measure_ifpack(system, matrix, "Ifpack's ILU(" + std::to_string(level) + ")", "ILU",
                   Teuchos::ParameterList().set("fact: level-of-fill", level));
  constexpr double fill = 2;
  measure_ifpack(system, matrix, "Ifpack's ILUT", "ILUT",
                 Teuchos::ParameterList()
                     .set("fact: ilut level-of-fill", fill)
                     .set("fact: drop tolerance", tolerance));
  return iterations;
}
} // namespace bmz

// Our matrix and incomplete factors beside Tpetra's and Ifpack2's. They share one file, since those
// headers are slow to compile.

#include "components.h"

#include <bmz/linear/backend.h>
#include <bmz/linear/incomplete_lu.h>
#include <bmz/system/assembly.h>

#include <Ifpack2_ILUT.hpp>
#include <Ifpack2_RILUK.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include <cmath>
#include <numeric>
#include <optional>

namespace bmz
{
namespace
{
using Teuchos::RCP;
using Teuchos::rcp;
using Matrix = Tpetra::CrsMatrix<double>;
using RowMatrix = Tpetra::RowMatrix<double>;
using Operator = backend::Gmres::Operator;

// As in LinearSolver.
constexpr double reduction = 1e-12, drop_tolerance_2d = 1e-4, drop_tolerance_3d = 1e-3;
constexpr int cycle_length = 20, most_iterations = 200;

double norm(const Vector &x)
{
  return std::sqrt(std::inner_product(x.begin(), x.end(), x.begin(), 0.0));
}

/// The iterations of restarted GMRES, if it converges.
std::optional<int> solve(const System &system, const Operator &preconditioner)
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

/// @p for_each_row(visit) calls visit(row, n, columns, values) for rows or parts of them.
template <typename ForEachRow>
RCP<Matrix> make_matrix(const System &system, const ForEachRow &for_each_row)
{
  const auto map = rcp(new Matrix::map_type(system.residual.size(), 0,
                                            rcp(new Teuchos::MpiComm<int>(MPI_COMM_SELF))));
  std::vector<std::size_t> lengths(system.residual.size());
  for_each_row([&](int row, int n, const int *, const double *) { lengths[row] += n; });
  auto matrix = rcp(new Matrix(map, map, Teuchos::arrayViewFromVector(std::as_const(lengths))));
  for_each_row([&](int row, int n, const int *columns, const double *values)
               { matrix->insertLocalValues(row, n, values, columns); });
  matrix->fillComplete();
  return matrix;
}

RCP<Matrix> assemble_in_tpetra(const System &system)
{
  const DiscreteProblem &d = system.discrete;
  return make_matrix(system,
                     [&](const auto &visit)
                     {
                       for (int cell = 0; cell < d.mesh.n_owned; ++cell)
                         for (int i = 0, n = d.space(cell).n_skeleton; i < n; ++i)
                           visit(d.unknowns.of(cell)[i], n, d.unknowns.of(cell),
                                 system.condensed[d.classes.of_cells[cell]] + i * n);
                     });
}

RCP<const RowMatrix> copy_scaled(const System &system)
{
  return make_matrix(system,
                     [&](const auto &visit)
                     {
                       for (int row = 0; row < static_cast<int>(system.residual.size()); ++row)
                       {
                         backend::Rows::Row entries;
                         system.scaled.visit_row(row,
                                                 [&](const int column, const double value)
                                                 {
                                                   entries.columns.push_back(column);
                                                   entries.values.push_back(value);
                                                 });
                         visit(row, static_cast<int>(entries.columns.size()),
                               entries.columns.data(), entries.values.data());
                       }
                     });
}

/// Ifpack2 is not charged for the @p matrix, which would be there if ours were Tpetra's.
template <typename Factors>
void measure_ifpack2(const System &system, const RCP<const RowMatrix> &matrix,
                     const std::string &name, const Teuchos::ParameterList &parameters)
{
  Tpetra::MultiVector<double> x(matrix->getRowMap(), 1), y(matrix->getRowMap(), 1);
  const Meter meter;
  Factors factors(matrix);
  factors.setParameters(parameters);
  factors.initialize();
  factors.compute();
  const auto precondition = [&](const double *load, double *solution)
  {
    std::copy_n(load, system.residual.size(), x.getDataNonConst(0).get());
    factors.apply(x, y);
    std::copy_n(y.getData(0).get(), system.residual.size(), solution);
  };
  meter.report("ILU", name, solve(system, precondition).has_value());
}
} // namespace

int compare_factorisations(const System &system)
{
  const double tolerance = system.discrete.mesh.dim == 2 ? drop_tolerance_2d : drop_tolerance_3d;
  const Meter meter;
  IncompleteLU ilu;
  ilu.factorize(system.scaled, tolerance);
  const int iterations =
      solve(system, [&](const double *x, double *y) { ilu.solve(x, y); }).value();
  meter.report("ILU", "bmz");

  const RCP<const RowMatrix> matrix = copy_scaled(system);
  for (const int level : {0, 1})
    measure_ifpack2<Ifpack2::RILUK<RowMatrix>>(
        system, matrix, "Ifpack2's ILU(" + std::to_string(level) + ")",
        Teuchos::ParameterList().set("fact: iluk level-of-fill", level));
  constexpr double fill = 2;
  measure_ifpack2<Ifpack2::ILUT<RowMatrix>>(system, matrix, "Ifpack2's ILUT",
                                            Teuchos::ParameterList()
                                                .set("fact: ilut level-of-fill", fill)
                                                .set("fact: drop tolerance", tolerance));
  return iterations;
}

void compare_matrices(const System &system, const int n_products)
{
  Vector y(system.residual.size(), 0.0);
  {
    const Meter meter;
    SparseMatrix matrix(system.discrete.unknowns, system.discrete.sweep);
    assemble(system.discrete, system.condensed, matrix);
    for (int product = 0; product < n_products; ++product)
      for (int i = 0; i < matrix.partition.n_owned; ++i)
        y[i] = matrix.row_times(i, system.residual.data());
    meter.report("Matrix", "bmz");
  }
  const Meter meter;
  const RCP<Matrix> matrix = assemble_in_tpetra(system);
  Tpetra::MultiVector<double> source(matrix->getRowMap(), 1), image(matrix->getRowMap(), 1);
  std::copy(system.residual.begin(), system.residual.end(), source.getDataNonConst(0).get());
  for (int product = 0; product < n_products; ++product)
    matrix->apply(source, image);
  constexpr double round_off = 1e-10;
  meter.report("Matrix", "Tpetra's",
               std::equal(y.begin(), y.end(), image.getData(0).get(),
                          [slack = round_off * norm(y)](const double a, const double b)
                          { return std::abs(a - b) <= slack; }));
}
} // namespace bmz

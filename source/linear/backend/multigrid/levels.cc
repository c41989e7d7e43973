// MueLu's smoothed aggregation on Tpetra, with Ifpack2's smoother.

#include "levels.h"

#include <MueLu_CreateTpetraPreconditioner.hpp>
#include <MueLu_SmootherBase.hpp>
#include <Teuchos_DefaultMpiComm.hpp>
#include <Tpetra_CrsMatrix.hpp>

#include <algorithm>
#include <utility>

namespace bmz::backend
{
namespace
{
using Teuchos::RCP;
using Teuchos::rcp;
using Matrix = Tpetra::CrsMatrix<double>;
using Index = Matrix::global_ordinal_type;
using Operator = Tpetra::Operator<double>;
using Smoother = MueLu::SmootherBase<double, int, Index, Matrix::node_type>;
using LevelMatrix = Xpetra::Matrix<double, int, Index, Matrix::node_type>;
using LevelVectors = Xpetra::MultiVector<double, int, Index, Matrix::node_type>;

/// A connection is too weak to join two unknowns below this fraction of their diagonal entries.
constexpr double aggregation_threshold = 0.02;

/// The cell Péclet number grows from level to level, and Gauss-Seidel smooths only where it is
/// small. So the coarsest level is as large as a direct solver can take in passing.
constexpr int coarsest_size_2d = 15000, coarsest_size_3d = 2000;
constexpr int coarsest_symmetric_size = 1000;

Teuchos::ParameterList cycle_parameters(const int dim, const bool symmetric)
{
  Teuchos::ParameterList list;
  list.set("verbosity", "none");
  list.set("use kokkos refactor", false);
  list.set("aggregation: drop tol", aggregation_threshold);
  list.set("sa: use filtered matrix", true);
  list.set("smoother: type", "RELAXATION");
  list.sublist("smoother: params").set("relaxation: type", "Symmetric Gauss-Seidel");
  list.set("coarse: type", "none");
  list.set("coarse: max size", symmetric  ? coarsest_symmetric_size
                               : dim == 2 ? coarsest_size_2d
                                          : coarsest_size_3d);
  return list;
}

RCP<Matrix> copy(const Rows &rows)
{
  std::vector<Index> indices(rows.indices.begin(), rows.indices.end());
  const auto map = rcp(new Matrix::map_type(
      Teuchos::OrdinalTraits<Tpetra::global_size_t>::invalid(),
      Teuchos::arrayViewFromVector(indices), 0, rcp(new Teuchos::MpiComm<int>(rows.comm))));
  std::vector<std::size_t> lengths;
  rows.for_each([&](int /*k*/, const Rows::Row &row) { lengths.push_back(row.columns.size()); });
  auto matrix = rcp(new Matrix(map, Teuchos::arrayViewFromVector(std::as_const(lengths))));
  rows.for_each(
      [&](const int k, const Rows::Row &row)
      {
        indices.assign(row.columns.begin(), row.columns.end());
        matrix->insertGlobalValues(rows.indices[k], static_cast<int>(indices.size()),
                                   row.values.data(), indices.data());
      });
  matrix->fillComplete();
  return matrix;
}

Rows rows_of(const LevelMatrix &matrix, MPI_Comm comm)
{
  std::vector<int> indices;
  for (int k = 0; k <= matrix.getRowMap()->getMaxLocalIndex(); ++k)
    indices.push_back(static_cast<int>(matrix.getRowMap()->getGlobalElement(k)));
  const auto fill = [&matrix, map = matrix.getColMap()](const int k, Rows::Row &row)
  {
    Teuchos::ArrayView<const int> columns;
    Teuchos::ArrayView<const double> values;
    matrix.getLocalRowView(k, columns, values);
    for (const int column : columns)
      row.columns.push_back(static_cast<int>(map->getGlobalElement(column)));
    row.values.assign(values.begin(), values.end());
  };
  return {comm, std::move(indices), fill};
}

/// Stands in for MueLu's own, Amesos2's KLU, with which the cycles of Trilinos 13.2 lose their
/// effect on more than one rank.
class CoarsestSolver final : public Smoother
{
public:
  explicit CoarsestSolver(Multigrid::Levels::Solve solve) : solve(std::move(solve)) {}

  void Apply(LevelVectors &x, const LevelVectors &load, bool /*from_zero*/) const override
  {
    x.update(1, load, 0);
    solve(x.getDataNonConst(0).get());
  }
  std::size_t getNodeSmootherComplexity() const override { return 0; }

private:
  Multigrid::Levels::Solve solve;
};

class MueLuLevels final : public Multigrid::Levels
{
public:
  MueLuLevels(const Rows &rows, Teuchos::ParameterList parameters, const Factorize &factorize)
      : matrix(copy(rows)), n_rows(rows.indices.size()), source(matrix->getDomainMap(), 1),
        image(matrix->getRangeMap(), 1)
  {
    const auto cycles = MueLu::CreateTpetraPreconditioner(matrix, parameters);
    const auto hierarchy = cycles->GetHierarchy();
    MueLu::Level &coarsest = *hierarchy->GetLevel(hierarchy->GetNumLevels() - 1);
    const RCP<Smoother> solver = rcp(
        new CoarsestSolver(factorize(rows_of(*coarsest.Get<RCP<LevelMatrix>>("A"), rows.comm))));
    coarsest.Set("PreSmoother", solver);
    levels = cycles;
  }

  void multiply(const double *x, double *y) override { apply(*matrix, x, y); }
  void cycle(const double *load, double *x) override { apply(*levels, load, x); }

private:
  void apply(const Operator &action, const double *x, double *y)
  {
    std::copy_n(x, n_rows, source.getDataNonConst(0).get());
    action.apply(source, image);
    std::copy_n(image.getData(0).get(), n_rows, y);
  }

  RCP<Operator> matrix, levels;
  std::size_t n_rows;
  Tpetra::MultiVector<double> source, image;
};
} // namespace
} // namespace bmz::backend

bmz::backend::Multigrid::Levels *
bmz_make_levels(const bmz::backend::Rows &rows, const int dim, const bool symmetric,
                const bmz::backend::Multigrid::Levels::Factorize &factorize)
{
  return new bmz::backend::MueLuLevels(rows, bmz::backend::cycle_parameters(dim, symmetric),
                                       factorize);
}

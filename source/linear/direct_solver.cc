#include <bmz/base/parallel.h>
#include <bmz/linear/direct_solver.h>

#include <Amesos.h>
#include <Epetra_CrsMatrix.h>
#include <Epetra_LinearProblem.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Vector.h>
#include <Teuchos_ParameterList.hpp>

#include <algorithm>
#include <iostream>
#include <utility>

namespace bmz
{
namespace
{
bool has_mumps()
{
  return Amesos().Query("Amesos_Mumps");
}

/// Amesos reports failures on the standard streams of every rank. We report them once.
class Silence
{
public:
  Silence() = default;
  Silence(const Silence &) = delete;
  Silence &operator=(const Silence &) = delete;
  ~Silence()
  {
    std::cout.rdbuf(out);
    std::cerr.rdbuf(err);
  }

private:
  std::streambuf *out = std::cout.rdbuf(nullptr);
  std::streambuf *err = std::cerr.rdbuf(nullptr);
};
} // namespace

struct DirectSolver::Implementation
{
  explicit Implementation(const SparseMatrix &pattern)
      : comm(pattern.partition.comm),
        map(pattern.partition.n_global, pattern.partition.n_owned, 0, comm), rhs(map), solution(map)
  {
    const Partition &d = pattern.partition;
    std::vector<int> lengths(d.n_owned + 1);
    for (int row = 0; row < d.n_owned; ++row)
      lengths[row] = pattern.starts[row + 1] - pattern.starts[row];
    matrix = std::make_unique<Epetra_CrsMatrix>(Copy, map, lengths.data(), true);
    std::vector<int> columns;
    for (int row = 0; row < d.n_owned; ++row)
    {
      columns.clear();
      for (int p = pattern.starts[row]; p < pattern.starts[row + 1]; ++p)
        columns.push_back(d.global(pattern.columns[p]));
      matrix->InsertGlobalValues(d.global(row), lengths[row], &pattern.values[pattern.starts[row]],
                                 columns.data());
    }
    matrix->FillComplete();
    for (int i = 0; i < d.n_local(); ++i)
      epetra_columns.push_back(matrix->LCID(d.global(i)));
    problem = std::make_unique<Epetra_LinearProblem>(matrix.get(), &solution, &rhs);
  }

  void copy_values(const ScaledMatrix &source)
  {
    std::vector<double> spread(matrix->NumMyCols(), 0.0);
    for (int row = 0; row < matrix->NumMyRows(); ++row)
    {
      source.visit_row(row,
                       [&](int column, double value) { spread[epetra_columns[column]] = value; });
      int n = 0;
      double *values = nullptr;
      int *columns = nullptr;
      matrix->ExtractMyRowView(row, n, values, columns);
      for (int k = 0; k < n; ++k)
        values[k] = std::exchange(spread[columns[k]], 0.0);
    }
  }

  /// @p room is the percentage of memory beyond the estimate that pivoting may take.
  bool analyze(const int room, const bool planar)
  {
    solver.reset(Amesos().Create(has_mumps() ? "Amesos_Mumps" : "Amesos_Klu", *problem));
    Teuchos::ParameterList parameters;
    parameters.set("MaxProcs", -3); // All ranks
    Teuchos::ParameterList &mumps = parameters.sublist("mumps");
    for (const char *stream : {"ICNTL(1)", "ICNTL(2)", "ICNTL(3)"})
      mumps.set(stream, -1);
    mumps.set("ICNTL(6)", 0); // The diagonal is a good place for pivots
    if (planar)
      mumps.set("ICNTL(7)", 2); // Minimum fill, which is found far sooner than a dissection
    mumps.set("ICNTL(8)", 0);   // The rows are scaled already
    mumps.set("ICNTL(14)", room);
    solver->SetParameters(parameters);
    return everywhere(solver->SymbolicFactorization() == 0);
  }

  bool everywhere(const bool success) const { return !anywhere(!success, comm.Comm()); }

  Epetra_MpiComm comm;
  Epetra_Map map;
  Epetra_Vector rhs, solution;
  std::unique_ptr<Epetra_CrsMatrix> matrix;
  std::vector<int> epetra_columns;
  std::unique_ptr<Epetra_LinearProblem> problem;
  std::unique_ptr<Amesos_BaseSolver> solver;
};

DirectSolver::DirectSolver() = default;
DirectSolver::~DirectSolver() = default;

bool DirectSolver::factorize(const ScaledMatrix &matrix, const int dim)
{
  const Silence silence;
  if (!self)
    self = std::make_unique<Implementation>(matrix.matrix);
  self->copy_values(matrix);
  const auto factorized = [this]
  { return self->everywhere(self->solver->NumericFactorization() == 0); };
  if (self->solver && factorized())
    return true;
  for (const int room : {40, 400})
    if (self->analyze(room, dim == 2) && factorized())
      return true;
  self->solver.reset();
  return false;
}

void DirectSolver::solve(double *values)
{
  const int n = self->map.NumMyElements();
  std::copy_n(values, n, self->rhs.Values());
  self->solver->Solve();
  std::copy_n(self->solution.Values(), n, values);
}

std::string DirectSolver::name()
{
  return has_mumps() ? "MUMPS" : "KLU";
}
} // namespace bmz

// The direct solver is MUMPS, or KLU where Trilinos has no MUMPS, through Amesos.

#include "epetra_system.h"

#include <bmz/base/parallel.h>

#include <Amesos.h>
#include <Epetra_LinearProblem.h>
#include <Teuchos_ParameterList.hpp>

#include <array>
#include <iostream>

namespace bmz::backend
{
namespace
{
/// The percentages of memory beyond MUMPS' estimate that pivoting may take, tried in turn.
constexpr std::array<int, 2> pivoting_rooms = {40, 400};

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

struct DirectSolver::Implementation : EpetraSystem
{
  explicit Implementation(const Rows &rows) : EpetraSystem(rows), problem(&matrix, &solution, &rhs)
  {
  }

  bool analyze(const int room, const bool planar)
  {
    solver.reset(Amesos().Create(has_mumps() ? "Amesos_Mumps" : "Amesos_Klu", problem));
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

  Epetra_LinearProblem problem;
  std::unique_ptr<Amesos_BaseSolver> solver;
};

DirectSolver::DirectSolver(const int dim) : dim(dim) {}
DirectSolver::~DirectSolver() = default;

bool DirectSolver::factorize(const Rows &matrix)
{
  const Silence silence;
  if (self)
    self->replace_values(matrix);
  else
    self = std::make_unique<Implementation>(matrix);
  const auto factorized = [this]
  { return self->everywhere(self->solver->NumericFactorization() == 0); };
  if (self->solver && factorized())
    return true;
  for (const int room : pivoting_rooms)
    if (self->analyze(room, dim < 3) && factorized())
      return true;
  self->solver.reset();
  return false;
}

void DirectSolver::solve(double *values)
{
  self->solve_in_place(values, [this] { self->solver->Solve(); });
}

std::string DirectSolver::name()
{
  return has_mumps() ? "MUMPS" : "KLU";
}
} // namespace bmz::backend

#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/linear/backend.h>

#include <AztecOO.h>
#include <Epetra_Map.h>
#include <Epetra_MpiComm.h>
#include <Epetra_Operator.h>
#include <Epetra_Vector.h>

#include <algorithm>

namespace bmz::backend
{
namespace
{
/// Shows one of our operators to Trilinos, which applies a preconditioner through ApplyInverse().
class EpetraOperator : public Epetra_Operator
{
public:
  EpetraOperator(const Epetra_Map &map, const Partition &partition, Gmres::Operator action,
                 Vector &work)
      : map(map), partition(partition), action(std::move(action)), work(work)
  {
  }

  int Apply(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
  {
    const double *source = x[0];
    if (!partition.is_idle())
    {
      work.resize(partition.n_local());
      std::copy_n(x[0], partition.n_owned, work.data());
      partition.update_ghosts(work.data());
      source = work.data();
    }
    action(source, y[0]);
    return 0;
  }
  int ApplyInverse(const Epetra_MultiVector &x, Epetra_MultiVector &y) const override
  {
    return Apply(x, y);
  }

  int SetUseTranspose(bool /*transpose*/) override { return -1; }
  double NormInf() const override { return 0; }
  const char *Label() const override { return "bmz"; }
  bool UseTranspose() const override { return false; }
  bool HasNormInf() const override { return false; }
  const Epetra_Comm &Comm() const override { return map.Comm(); }
  const Epetra_Map &OperatorDomainMap() const override { return map; }
  const Epetra_Map &OperatorRangeMap() const override { return map; }

private:
  const Epetra_Map &map;
  const Partition &partition;
  Gmres::Operator action;
  Vector &work;
};

/// AztecOO keeps a cycle's vectors in one array, whose size in bytes wraps at 2^32.
int longest_cycle(const Partition &partition)
{
  constexpr double most_numbers = 0x1p32 / sizeof(double), padding = 8, further_vectors = 2;
  const double longest_vector = maximum(double(partition.n_owned), partition.comm) + padding;
  return std::max(1, static_cast<int>(most_numbers / longest_vector - further_vectors));
}
} // namespace

struct Gmres::Implementation
{
  Implementation(const Partition &partition, Operator matrix_action, Operator preconditioner_action)
      : comm(partition.comm), map(partition.n_global, partition.n_owned, 0, comm),
        storage(partition.n_owned + 1), rhs(View, map, storage.data()),
        solution(View, map, storage.data()), matrix(map, partition, std::move(matrix_action), work),
        preconditioner(map, partition, std::move(preconditioner_action), work),
        most_iterations(longest_cycle(partition))
  {
    aztec.SetUserOperator(&matrix);
    aztec.SetPrecOperator(&preconditioner);
    aztec.SetLHS(&solution);

    aztec.SetAztecOption(AZ_solver, AZ_gmres);
    aztec.SetAztecOption(AZ_orthog, AZ_single_classic);
    aztec.SetAztecOption(AZ_conv, AZ_noscaled);
    aztec.SetAztecOption(AZ_output, AZ_none);
    aztec.SetAztecOption(AZ_diagnostics, AZ_none);
  }

  Epetra_MpiComm comm;
  Epetra_Map map;
  Vector work, storage;
  Epetra_Vector rhs, solution;
  EpetraOperator matrix, preconditioner;
  int most_iterations;
  AztecOO aztec;
};

Gmres::Gmres(const Partition &partition, Operator matrix, Operator preconditioner)
    : self(
          std::make_unique<Implementation>(partition, std::move(matrix), std::move(preconditioner)))
{
}

Gmres::~Gmres() = default;

int Gmres::solve(double *values, const double tolerance, const int limit)
{
  self->rhs.ResetView(values);
  self->aztec.SetRHS(&self->rhs);
  self->solution.PutScalar(0);
  const int length = std::min(limit, self->most_iterations);
  self->aztec.SetAztecOption(AZ_kspace, length);
  self->aztec.Iterate(length, tolerance);
  std::copy_n(self->solution.Values(), self->map.NumMyElements(), values);
  return self->aztec.NumIters();
}
} // namespace bmz::backend

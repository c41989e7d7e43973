// GMRES and conjugate gradients are Belos'.

#include "columns.h"
#include "multigrid/levels.h"

#include <bmz/base/interruption.h>

#include <BelosBlockGmresIter.hpp>
#include <BelosICGSOrthoManager.hpp>
#include <BelosOperator.hpp>
#include <BelosPseudoBlockCGSolMgr.hpp>
#include <Teuchos_oblackholestream.hpp>

#include <utility>

namespace bmz::backend
{
namespace
{
using Teuchos::rcp;
using Teuchos::rcpFromRef;
using Vectors = Belos::MultiVec<double>;
using AnyOperator = Belos::Operator<double>;
using Problem = Belos::LinearProblem<double, Vectors, AnyOperator>;

class BelosOperator final : public AnyOperator
{
public:
  /// It may overwrite the ghosts of its source.
  using Action = std::function<void(double *source, double *image)>;

  explicit BelosOperator(Action action) : action(std::move(action)) {}

  void Apply(const Vectors &x, Vectors &y, Belos::ETrans /*transpose*/) const override
  {
    allow_interruption();
    action(Columns::of(x)[0], Columns::of(y)[0]);
  }

private:
  Action action;
};

/// Only holds the operator. Belos' own problem must be set up first, at the cost of a product.
class BareProblem final : public Problem
{
public:
  using Problem::Problem;

  void apply(const Vectors &x, Vectors &y) const override { getOperator()->Apply(x, y); }
};

/// Goes by GMRES's own account of the residual. Belos' tests would compute the solution and its
/// true residual, which the caller does anyway.
class SmallResidual final : public Belos::StatusTest<double, Vectors, AnyOperator>
{
public:
  Belos::StatusType checkStatus(Belos::Iteration<double, Vectors, AnyOperator> *iteration) override
  {
    std::vector<double> norms(1);
    iteration->getNativeResiduals(&norms);
    return status = norms[0] > tolerance && iteration->getNumIters() < limit ? Belos::Failed
                                                                             : Belos::Passed;
  }
  Belos::StatusType getStatus() const override { return status; }
  void reset() override { status = Belos::Undefined; }
  void print(std::ostream &out, int /*indent*/) const override { out << tolerance << '\n'; }

  double tolerance = 0;
  int limit = 0;

private:
  Belos::StatusType status = Belos::Undefined;
};
} // namespace

struct Gmres::Implementation
{
  Implementation(const Partition &partition, Operator matrix, Operator preconditioner)
      : partition(partition), matrix(std::move(matrix)), preconditioner(std::move(preconditioner)),
        work({partition.comm, partition.n_owned, partition.n_local()}, 1),
        product([this](double *x, double *y) { multiply(x, y); }),
        problem(rcpFromRef(product), rcpFromRef(work), rcpFromRef(work)),
        iteration(rcpFromRef(problem), rcpFromRef(output), rcpFromRef(test),
                  rcpFromRef(gram_schmidt), parameters.set("Num Blocks", 1))
  {
  }

  void precondition(double *x, double *y) const
  {
    partition.update_ghosts(x);
    preconditioner(x, y);
  }

  void multiply(double *x, double *y) const
  {
    precondition(x, work[0]);
    partition.update_ghosts(work[0]);
    matrix(work[0], y);
  }

  const Partition &partition;
  Operator matrix, preconditioner;
  Columns work;
  BelosOperator product;
  BareProblem problem;
  Belos::OutputManager<double> output;
  SmallResidual test;
  /// One pass, since the caller restarts from the true residual.
  Belos::ICGSOrthoManager<double, Vectors, AnyOperator> gram_schmidt{"bmz", Teuchos::null, 1};
  Teuchos::ParameterList parameters;
  Belos::BlockGmresIter<double, Vectors, AnyOperator> iteration;
};

Gmres::Gmres(const Partition &partition, Operator matrix, Operator preconditioner)
    : self(
          std::make_unique<Implementation>(partition, std::move(matrix), std::move(preconditioner)))
{
}

Gmres::~Gmres() = default;

void Gmres::release()
{
  self = std::make_unique<Implementation>(self->partition, self->matrix, self->preconditioner);
}

int Gmres::solve(double *values, const double tolerance, const int limit)
{
  const int n = self->partition.n_owned;
  std::copy_n(values, n, self->work[0]);
  std::vector<double> norm(1);
  self->work.MvNorm(norm, Belos::TwoNorm);
  if (norm[0] == 0)
    return 0;
  self->work.MvScale(1 / norm[0]);

  auto &iteration = self->iteration;
  self->test.tolerance = tolerance;
  self->test.limit = limit;
  iteration.setSize(1, limit);
  iteration.resetNumIters();
  Belos::GmresIterationState<double, Vectors> start;
  start.V = rcpFromRef(self->work);
  start.z = rcp(new Teuchos::SerialDenseMatrix<int, double>(Teuchos::Copy, norm.data(), 1, 1, 1));
  iteration.initializeGmres(start);
  try
  {
    iteration.iterate();
  }
  catch (const Belos::GmresIterationOrthoFailure &)
  {
    // The last product was in the basis to the last digit, or not finite. The steps before stand.
  }
  const Teuchos::RCP<Vectors> update = iteration.getCurrentUpdate();
  self->precondition(update.is_null() ? values : Columns::of(*update)[0], values);
  return iteration.getNumIters();
}

bool Multigrid::solve(double *values, const double tolerance, const int most_iterations)
{
  // In units of the load, whose squares then neither overflow nor vanish.
  double unit = 0;
  for (int i = 0; i < n_rows; ++i)
    unit = std::max(unit, std::abs(values[i]));
  unit = maximum(unit, comm);
  if (unit == 0)
    return true;
  Columns load({comm, n_rows, n_rows}, 1), solution({comm, n_rows, n_rows}, 1);
  std::transform(values, values + n_rows, load[0], [unit](const double x) { return x / unit; });
  solution.MvInit(0);

  const BelosOperator matrix([this](const double *x, double *y) { levels->multiply(x, y); });
  const BelosOperator one_cycle([this](const double *x, double *y) { levels->cycle(x, y); });
  Problem problem(rcpFromRef(matrix), rcpFromRef(solution), rcpFromRef(load));
  problem.setRightPrec(rcpFromRef(one_cycle));
  problem.setProblem();
  Teuchos::ParameterList parameters;
  parameters.set("Convergence Tolerance", tolerance);
  parameters.set("Maximum Iterations", most_iterations);
  parameters.set("Output Stream", Teuchos::RCP<std::ostream>(new Teuchos::oblackholestream));
  try
  {
    if (Belos::PseudoBlockCGSolMgr<double, Vectors, AnyOperator>(rcpFromRef(problem),
                                                                 rcpFromRef(parameters))
            .solve() != Belos::Converged)
      return false;
  }
  catch (const Belos::BelosError &)
  {
    return false; // Round-off has made the matrix or the cycle indefinite.
  }
  std::transform(solution[0], solution[0] + n_rows, values,
                 [unit](const double x) { return unit * x; });
  return true;
}
} // namespace bmz::backend

#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace
{
using namespace bmz;

/// A tridiagonal system on one rank, with its two ends held.
struct Chain
{
  Chain(const int n, const double left, const double middle, const double right)
      : partition(n, {}, MPI_COMM_SELF), matrix(partition, sweep), fixed(n, false), b(n, 0.0),
        x(n, 0.0)
  {
    sweep.order.resize(n);
    std::iota(sweep.order.begin(), sweep.order.end(), 0);
    matrix.starts.push_back(0);
    for (int i = 0; i < n; ++i)
    {
      for (const auto &[j, value] : {std::pair{i - 1, left}, {i, middle}, {i + 1, right}})
        if (j >= 0 && j < n)
        {
          matrix.columns.push_back(j);
          matrix.values.push_back(value);
        }
      matrix.starts.push_back(static_cast<int>(matrix.columns.size()));
    }
    fixed.front() = fixed.back() = true;
  }

  Partition partition;
  Sweep sweep;
  SparseMatrix matrix;
  std::vector<bool> fixed;
  Vector b, x;
};

// −2 x[i−1] + 3 x[i] − x[i+1] = 0 has the solutions 1 and 2^i.
TEST(LinearSolver, IterativeAndDirectMeetTheRecurrenceAtAnyScale)
{
  for (const bool direct : {false, true})
    for (const double scale : {1e-200, 1.0, 1e200})
    {
      Chain chain(21, -2, 3, -1);
      chain.x.back() = scale;
      LinearSolver solver(chain.matrix, {2, false, direct});
      solver.prepare(chain.fixed);
      solver.solve(chain.b, chain.x);
      EXPECT_EQ(solver.name() == backend::DirectSolver::name(), direct);
      for (int i = 0; i <= 20; ++i)
        EXPECT_NEAR(chain.x[i] / scale, (std::pow(2, i) - 1) / (std::pow(2, 20) - 1), 1e-11);
    }
}

TEST(SparseMatrix, SharingEqualRowsChangesNoProduct)
{
  constexpr int n = 100;
  Chain chain(n, -2, 3, -5);
  const Vector assembled = chain.matrix.values;
  chain.matrix.share_equal_rows();
  EXPECT_EQ(chain.matrix.values.size(), 7U); // The first row, the inner ones, and the last
  std::iota(chain.x.begin(), chain.x.end(), 0.0);
  for (int i = 1; i + 1 < n; ++i)
    EXPECT_EQ(chain.matrix.row_times(i, chain.x.data()), -4 * i - 3);
  chain.matrix.separate_rows();
  EXPECT_EQ(chain.matrix.values, assembled);
}

// A skew-symmetric matrix of odd order is singular.
TEST(LinearSolver, RefusesASingularSystem)
{
  Chain chain(9, -1, 0, 1);
  chain.b.assign(9, 1.0);
  LinearSolver solver(chain.matrix, {2, false, false});
  solver.prepare(chain.fixed);
  EXPECT_THROW(solver.solve(chain.b, chain.x), RunError);
}
} // namespace

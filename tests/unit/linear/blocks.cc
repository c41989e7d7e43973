#include <bmz/linear/linear_solver.h>

#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace
{
using namespace bmz;

/// Random blocks of size n on a square grid of cells. Those that look downstream are scaled by
/// @p backward, and the pivots need an exchange of rows.
struct BlockGrid
{
  static constexpr int side = 6, n_cells = side * side;

  BlockGrid(const int n, const double backward)
      : partition(n * n_cells, {}, MPI_COMM_SELF), matrix(partition, sweep), exact(n * n_cells),
        load(exact.size())
  {
    std::mt19937 engine(n);
    std::uniform_real_distribution<double> random(-1, 1);
    sweep.order.resize(exact.size());
    std::iota(sweep.order.begin(), sweep.order.end(), 0);
    matrix.block_size = n;
    matrix.starts.push_back(0);
    for (int row = 0; row < n * n_cells; ++row)
    {
      const int cell = row / n;
      for (const int other : {cell, cell + 1, cell - 1, cell - side, cell + side})
        for (int j = 0; j < n && other >= 0 && other < n_cells; ++j)
        {
          if (row % n == 0 && j == 0)
            matrix.columns.push_back(other * n);
          matrix.values.push_back(other == cell && j == (row + 1) % n
                                      ? 4 * n
                                      : random(engine) * (other > cell ? backward : 1));
        }
      matrix.starts.push_back(static_cast<int>(matrix.values.size()));
      exact[row] = random(engine);
    }
    for (int row = 0; row < n * n_cells; ++row)
      load[row] = matrix.row_times(row, exact.data());
  }

  void expect_exact(const Vector &x, const double tolerance) const
  {
    for (std::size_t i = 0; i < exact.size(); ++i)
      EXPECT_NEAR(x[i], exact[i], tolerance);
  }

  Partition partition;
  Sweep sweep;
  SparseMatrix matrix;
  Vector exact, load;
};

TEST(BlockLU, OneSweepSolvesAFlowWithoutDiffusion)
{
  for (const int n : {2, 3, 4})
  {
    const BlockGrid grid(n, 0);
    BlockLU factors;
    factors.factorize({grid.matrix, Vector(grid.exact.size(), 1.0)}, 1e-3);
    Vector x = grid.load;
    factors.solve(x.data(), x.data());
    grid.expect_exact(x, 1e-6);
    EXPECT_EQ(factors.n_entries(), std::size_t(n * n * (2 * grid.n_cells - 1 - grid.side)));
  }
}

TEST(BlockLU, WithAllFillItIsTheCompleteFactorization)
{
  const BlockGrid grid(3, 1);
  BlockLU factors;
  factors.factorize({grid.matrix, Vector(grid.exact.size(), 1.0)}, 0);
  Vector x(grid.exact.size());
  factors.solve(grid.load.data(), x.data());
  grid.expect_exact(x, 1e-6);
}

TEST(LinearSolver, SolvesBlocksOfWhichSomeUnknownsAreFixed)
{
  for (const int n : {2, 3, 4})
  {
    const BlockGrid grid(n, 1);
    Vector x(grid.exact.size(), 0.0);
    std::vector<bool> fixed(x.size(), false);
    for (int i = 7 * n; i < 9 * n; ++i)
    {
      fixed[i] = true;
      x[i] = grid.exact[i];
    }
    LinearSolver solver(grid.matrix, {2, false, false});
    solver.prepare(fixed);
    solver.solve(grid.load, x);
    grid.expect_exact(x, 1e-10);
    EXPECT_EQ(solver.name(), "GMRES with ILU");
  }
}
} // namespace

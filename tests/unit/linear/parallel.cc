#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/linear_solver.h>

#include <gtest/gtest.h>

#include <algorithm>
#include <numeric>

namespace
{
using namespace bmz;

constexpr int n_per_rank = 4;

/// A line of cells, in which cell c joins the unknowns c and c + 1, and belongs to the owner of c.
/// With several ranks, the last one has nothing.
struct Line
{
  static Partition fraction(const int n)
  {
    const int first = n_per_rank * this_rank(MPI_COMM_WORLD);
    if (first == n)
      return {0, {}, MPI_COMM_WORLD};
    std::vector<int> ghosts;
    for (const int i : {first - 1, first + n_per_rank})
      if (i >= 0 && i < n)
        ghosts.push_back(i);
    return {n_per_rank, ghosts, MPI_COMM_WORLD};
  }

  Line() : partition(fraction(n)), matrix(partition, sweep)
  {
    sweep.order.resize(partition.n_local());
    std::iota(sweep.order.begin(), sweep.order.end(), 0);
    matrix.starts.push_back(0);
    for (int row = 0; row < partition.n_local(); ++row)
    {
      for (int column = 0; column < partition.n_local(); ++column)
        if (std::abs(partition.global(row) - partition.global(column)) <= 1)
          matrix.columns.push_back(column);
      matrix.starts.push_back(static_cast<int>(matrix.columns.size()));
    }
    matrix.values.resize(matrix.columns.size());
  }

  /// Calls @p visit(value, i, j) for each entry that the rank sees, with its global indices.
  template <typename Visitor>
  void for_each_entry(const Visitor &visit)
  {
    for (int row = 0; row < partition.n_local(); ++row)
      for (int p = matrix.starts[row]; p < matrix.starts[row + 1]; ++p)
        visit(matrix.values[p], partition.global(row), partition.global(matrix.columns[p]));
  }

  /// The entry (i, j) from the cells in [first, last). Cell c has the conductance c + 1, and an
  /// upwinded flow of @p speed.
  double entry(const int i, const int j, const double speed, const int first, const int last) const
  {
    double value = 0;
    for (int c = std::max({i - 1, j - 1, first}); c <= std::min({i, j, last - 1, n - 2}); ++c)
      value += (i == j ? 1 : -1) * (c + 1 + (i > c ? speed : 0));
    return value;
  }

  void assemble(const double speed)
  {
    const int first = partition.first_owned;
    for_each_entry([&](double &value, const int i, const int j)
                   { value = entry(i, j, speed, first, first + partition.n_owned); });
    matrix.compress();
  }

  const int n = n_per_rank * std::max(n_ranks(MPI_COMM_WORLD) - 1, 1);
  Partition partition;
  Sweep sweep;
  SparseMatrix matrix;
};

TEST(ParallelMatrix, CompressGivesOwnAndGhostRowsTheSumOfAllCells)
{
  Line line;
  for (const double speed : {0.5, 3.0})
  {
    line.assemble(speed);
    line.for_each_entry([&](const double value, const int i, const int j)
                        { EXPECT_EQ(value, line.entry(i, j, speed, 0, line.n)); });
  }
}

// Row i says (i + speed) (x[i] − x[i−1]) = (i + 1) (x[i+1] − x[i]).
TEST(ParallelSolver, EachStrategyFollowsAChangingMatrix)
{
  // With the hint of circles, one rank has no separator and solves directly.
  for (const bool circular : {false, true})
  {
    Line line;
    const Partition &partition = line.partition;
    LinearSolver solver(line.matrix, {2, false, circular});
    for (const double speed : {0.5, 3.0})
    {
      std::vector<double> exact = {0, 1};
      for (int i = 1; i + 1 < line.n; ++i)
        exact.push_back(exact[i] + (exact[i] - exact[i - 1]) * (i + speed) / (i + 1));
      std::vector<bool> fixed(partition.n_owned);
      Vector x(partition.n_local(), 0.0);
      for (int i = 0; i < partition.n_owned; ++i)
      {
        fixed[i] = partition.global(i) % (line.n - 1) == 0;
        x[i] = fixed[i] ? exact[partition.global(i)] : 0;
      }
      line.assemble(speed);
      solver.prepare(fixed);
      const auto before = solver.n_iterations();
      solver.solve(Vector(partition.n_local(), 0.0), x);
      for (int i = 0; i < partition.n_local(); ++i)
        EXPECT_NEAR(x[i], exact[partition.global(i)], 1e-9);
      // The factors of a line drop nothing, and err only by their single precision.
      EXPECT_TRUE(!circular || solver.n_iterations() <= before + 2);
      EXPECT_EQ(solver.name().find("Schur") != std::string::npos,
                circular && n_ranks(MPI_COMM_WORLD) > 1);
    }
  }
}

// The first and the last rank each list the rows of [2 1; 0 4] / 2 and half of the load (4, 8).
TEST(ParallelDirectSolver, AddsUpTheRowsThatSeveralRanksList)
{
  const int rank = this_rank(MPI_COMM_WORLD);
  const double fraction = (rank == 0 ? 0.5 : 0) + (rank + 1 == n_ranks(MPI_COMM_WORLD) ? 0.5 : 0);
  const auto fill = [fraction](const int k, backend::Rows::Row &row) {
    row = {{0, 1}, {k == 0 ? 0 : 2 * fraction, k == 0 ? 4 * fraction : fraction}};
  };
  backend::DirectSolver solver(2);
  ASSERT_TRUE(solver.factorize(
      {MPI_COMM_WORLD, fraction > 0 ? std::vector{1, 0} : std::vector<int>(), fill}));
  std::vector values = {8 * fraction, 4 * fraction};
  solver.solve(values.data());
  if (fraction > 0)
  {
    EXPECT_NEAR(values[0], 2, 1e-14);
    EXPECT_NEAR(values[1], 1, 1e-14);
  }
}

TEST(ParallelPartition, RefusesMoreUnknownsThanItsIndicesCount)
{
  if (n_ranks(MPI_COMM_WORLD) == 1)
    GTEST_SKIP();
  EXPECT_THROW(Partition::first_index(2'000'000'000, MPI_COMM_WORLD), InputError);
}
} // namespace

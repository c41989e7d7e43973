#include <bmz/base/dense.h>
#include <bmz/base/exchange.h>
#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <gtest/gtest.h>

#include <random>

namespace bmz
{
namespace
{
/// The rows [A b] for the solution x_j = j. A has a heavy diagonal, and so needs no pivoting.
std::vector<double> system_with_rising_solution(const int n)
{
  std::mt19937 random(n);
  std::uniform_real_distribution<double> entry(-1, 1);
  std::vector<double> rows(std::size_t(n) * (n + 1), 0.0);
  for (int i = 0; i < n; ++i)
    for (int j = 0; j < n; ++j)
    {
      rows[i * (n + 1) + j] = entry(random) + (i == j ? n + 1 : 0);
      rows[i * (n + 1) + n] += rows[i * (n + 1) + j] * j;
    }
  return rows;
}

TEST(Dense, BothSolversFindAKnownSolution)
{
  for (int n = 1; n < 14; ++n)
    for (const auto solve : {solve_in_place<double>, solve_in_blocks<double>})
    {
      std::vector<double> rows = system_with_rising_solution(n);
      solve(rows.data(), n, n + 1);
      for (int i = 0; i < n; ++i)
        EXPECT_NEAR(rows[i * (n + 1) + n], i, 1e-12) << n << " rows";
    }
}

TEST(Dense, CondensationLeavesTheSchurComplement)
{
  std::array<double, 4> matrix = {5, 2, 6, 4};
  condense(matrix.data(), 2, 1);
  EXPECT_EQ(matrix, (std::array<double, 4>{5 - 2 * 6 / 4.0, 2 / 4.0, -6 / 4.0, 1 / 4.0}));
}

TEST(ParallelExchange, BringsEachListToItsRank)
{
  const int rank = this_rank(MPI_COMM_WORLD);
  std::vector<std::vector<int>> lists;
  std::vector<int> expected;
  for (int other = 0; other < n_ranks(MPI_COMM_WORLD); ++other)
  {
    lists.emplace_back(other + 1, 10 * rank + other);
    expected.insert(expected.end(), rank + 1, 10 * other + rank);
  }
  EXPECT_EQ(exchange_lists(lists, MPI_COMM_WORLD), expected);
}

TEST(ParallelErrors, ReachEveryRank)
{
  const auto fail_on_the_last = []
  {
    if (this_rank(MPI_COMM_WORLD) + 1 == n_ranks(MPI_COMM_WORLD))
      throw InputError("only here");
  };
  EXPECT_THROW(collectively(MPI_COMM_WORLD, fail_on_the_last), InputError);
}
} // namespace
} // namespace bmz

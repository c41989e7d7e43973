#include <bmz/base/failure.h>
#include <bmz/linear/backend.h>
#include <bmz/linear/singular_system.h>

#include <gtest/gtest.h>
#include <sys/resource.h>
#include <unistd.h>

#include <cstdlib>
#include <fstream>
#include <numeric>

namespace
{
using namespace bmz;
using backend::Rows;

Rows rows_of(const int size, std::function<void(int, Rows::Row &)> fill)
{
  std::vector<int> indices(size);
  std::iota(indices.begin(), indices.end(), 0);
  return {MPI_COMM_SELF, std::move(indices), std::move(fill)};
}

Rows singular_rows()
{
  return rows_of(2, [](int, Rows::Row &row) { row = {{0, 1}, {1, 1}}; });
}

TEST(DirectSolver, TellsASingularMatrix)
{
  EXPECT_FALSE(backend::DirectSolver(2).factorize(singular_rows()));
}

// The Laplacian on 50³ points has 11 MB of entries, and factors of over 600 MB.
TEST(DirectSolver, TellsALackOfMemoryFromASingularMatrix)
{
  if (std::getenv("BMZ_SANITIZE") != nullptr)
    GTEST_SKIP();
  constexpr int n = 50;
  const auto fill = [](const int k, Rows::Row &row)
  {
    row = {{k}, {0.5}};
    for (const int step : {-n * n, -n, -1, 1, n, n * n})
      if (k + step >= 0 && k + step < n * n * n)
      {
        row.columns.push_back(k + step);
        row.values.push_back(-1.0 / 12);
      }
  };
  rlimit before{};
  getrlimit(RLIMIT_AS, &before);
  rlim_t pages = 0;
  std::ifstream("/proc/self/statm") >> pages;
  const rlimit tight = {pages * getpagesize() + (200 << 20), before.rlim_max};
  setrlimit(RLIMIT_AS, &tight);
  const std::optional<Failure> failure =
      attempt([&] { backend::DirectSolver(2).factorize(rows_of(n * n * n, fill)); });
  setrlimit(RLIMIT_AS, &before);
  const std::string message = failure ? failure->message : "";
  EXPECT_NE(message.find("The direct solver is out of memory"), std::string::npos) << message;
}

TEST(Multigrid, ReportsASingularCoarsestLevel)
{
  EXPECT_THROW(backend::Multigrid(singular_rows(), 2), SingularSystem);
}
} // namespace

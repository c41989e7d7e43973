// Loads the module that holds the multigrid method, and solves its coarsest level.

#include "multigrid/levels.h"

#include <bmz/base/parallel.h>
#include <bmz/error.h>
#include <bmz/linear/singular_system.h>

#include <dlfcn.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <limits>

namespace bmz::backend
{
namespace
{
using Entry = decltype(&bmz_make_levels);

/// The module lies beside the file that holds this code, or in its subfolder bmz.
Entry load_entry()
{
  Dl_info info{};
  dladdr(reinterpret_cast<void *>(&load_entry), &info);
  std::filesystem::path folder = info.dli_fname != nullptr ? info.dli_fname : "";
  folder.remove_filename();
  std::error_code error;
  if (!std::filesystem::exists(folder / BMZ_MULTIGRID, error))
    folder /= "bmz";
  void *const module = dlopen((folder / BMZ_MULTIGRID).c_str(), RTLD_LAZY | RTLD_LOCAL);
  void *const entry = module != nullptr ? dlsym(module, "bmz_make_levels") : nullptr;
  if (entry == nullptr)
    throw RunError(std::string("cannot load the multigrid solver: ") + dlerror());
  return reinterpret_cast<Entry>(entry);
}

Multigrid::Levels::Solve factorize(const Rows &matrix, const int dim)
{
  std::vector<double> sizes(matrix.indices.size());
  const auto fill_scaled = [&](const int k, Rows::Row &row)
  {
    matrix.fill(k, row);
    sizes[k] = std::numeric_limits<double>::min();
    for (const double value : row.values)
      sizes[k] += std::abs(value);
    for (double &value : row.values)
      value /= sizes[k];
  };
  auto solver = std::make_shared<DirectSolver>(dim);
  if (!solver->factorize({matrix.comm, matrix.indices, fill_scaled}))
    throw SingularSystem("The coarsest level of the multigrid solver is singular.", {});
  return [solver, sizes](double *values)
  {
    std::transform(values, values + sizes.size(), sizes.begin(), values, std::divides());
    solver->solve(values);
  };
}
} // namespace

Multigrid::Multigrid(const Rows &matrix, const int dim, const bool symmetric)
    : comm(matrix.comm), n_rows(static_cast<int>(matrix.indices.size()))
{
  Entry make_levels = nullptr;
  collectively(comm, [&] { make_levels = load_entry(); });
  levels.reset(make_levels(matrix, dim, symmetric,
                           [dim](const Rows &coarsest) { return factorize(coarsest, dim); }));
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(double *values)
{
  levels->cycle(values, values);
}
} // namespace bmz::backend

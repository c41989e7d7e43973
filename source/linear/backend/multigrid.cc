// Loads the module that holds the multigrid method.

#include "multigrid/levels.h"

#include <bmz/base/parallel.h>
#include <bmz/error.h>

#include <dlfcn.h>

#include <filesystem>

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
} // namespace

Multigrid::Multigrid(const Rows &matrix, const int dim, const bool symmetric)
    : comm(matrix.comm), n_rows(static_cast<int>(matrix.indices.size()))
{
  Entry make_levels = nullptr;
  collectively(comm, [&] { make_levels = load_entry(); });
  levels.reset(make_levels(matrix, dim, symmetric));
}

Multigrid::~Multigrid() = default;

void Multigrid::cycle(double *values)
{
  levels->cycle(values, values);
}
} // namespace bmz::backend

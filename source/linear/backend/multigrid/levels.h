#pragma once

#include <bmz/linear/backend.h>

namespace bmz::backend
{
/// What the module in this folder offers. Loading MueLu and all that it links would add over half
/// to the start of every run, so only the runs that need multigrid load it.
class Multigrid::Levels
{
public:
  /// The solver of the coarsest level, which works in place, and what makes it.
  using Solve = std::function<void(double *values)>;
  using Factorize = std::function<Solve(const Rows &matrix)>;

  Levels() = default;
  Levels(const Levels &) = delete;
  Levels &operator=(const Levels &) = delete;
  virtual ~Levels() = default;

  /// Both have a value for each of the rank's rows, and may work in place.
  virtual void multiply(const double *x, double *y) = 0;
  virtual void cycle(const double *load, double *x) = 0;
};
} // namespace bmz::backend

/// The module's entry. The caller owns the result.
extern "C" __attribute__((visibility("default"))) bmz::backend::Multigrid::Levels *
bmz_make_levels(const bmz::backend::Rows &rows, int dim, bool symmetric,
                const bmz::backend::Multigrid::Levels::Factorize &factorize);

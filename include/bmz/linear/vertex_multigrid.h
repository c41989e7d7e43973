#pragma once

#include <bmz/linear/backend.h>
#include <bmz/linear/sparse_matrix.h>

#include <optional>

namespace bmz
{
/// The rank's own vertices that are not held fixed.
std::vector<int> free_vertices(const ScaledMatrix &system);

/// Algebraic multigrid on the vertices' block of a matrix. Where diffusion leads, that block holds
/// the smooth errors, which an incomplete factorisation leaves. Collective.
class VertexMultigrid
{
public:
  /// The @p system comes from a mesh of dimension @p dim.
  VertexMultigrid(const ScaledMatrix &system, int dim);

  /// Adds to the own vertices of @p x what one cycle makes of their residual for @p load.
  /// @p x includes the ghosts.
  void correct(const double *load, double *x);

private:
  double scale(std::size_t k) const;

  const ScaledMatrix &system;
  std::vector<int> vertices;
  Vector work;
  /// A small block is its own coarsest level.
  std::optional<backend::DirectSolver> direct;
  std::optional<backend::Multigrid> multigrid;
};
} // namespace bmz

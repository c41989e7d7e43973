#pragma once

#include <bmz/system/vertex_values.h>

namespace bmz
{
/// The rank's own unknowns on the Dirichlet boundary.
struct Dirichlet
{
  explicit Dirichlet(const Discretization &discretization);

  std::vector<bool> fixed;
  int n_fixed_bubbles = 0;
  /// The vertices of each of the problem's conditions.
  std::vector<std::vector<VertexUnknown>> vertices;
};
} // namespace bmz

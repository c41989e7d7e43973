#pragma once

#include "../dense_matrix.h"

#include <bmz/cell/tiling.h>
#include <bmz/equation/form.h>

#include <functional>
#include <random>

namespace bmz::testing
{
/// The equation on the box (−1, 1)^dim, in a few cells.
struct SmallProblem
{
  Shape shape = Shape::quadrilateral;
  int cells_per_side = 4;
  /// How far the inner vertices are moved at random, as a fraction of a cell.
  double distortion = 0;
  MethodSettings method;
  std::function<Coefficients(const Point &)> coefficients;
  /// Whether the side with this centre has u = 0. The others have ∂u/∂n = 0.
  std::function<bool(const Point &)> is_dirichlet = [](const Point &) { return true; };
};

Matrices assemble(const SmallProblem &problem, std::mt19937 &random);
} // namespace bmz::testing

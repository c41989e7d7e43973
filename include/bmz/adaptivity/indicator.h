#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// Where a function of the space asks for finer cells.
///
/// The bubbles hold what the vertex functions cannot, so their size shows how far a cell is from
/// resolving the function: it is of order h² where that is smooth, and of order 1 at a front. They
/// miss a front that falls through one cell in a straight line, so the kinks between cells count
/// too.
struct Indicator
{
  /// Of @p u, with the coefficients at @p time. Collective.
  Indicator(const DiscreteProblem &discrete, const Vector &u, double time);

  /// Measures all in units of the spread. A function that has none asks for nothing.
  void normalize();
  /// Takes in what an @p other function asks of the same cells.
  void raise_to(const Indicator &other);

  /// The mean size of both in each own cell, those of the wall layers included.
  std::vector<double> sizes;
  /// Whether a coefficient jumps inside each. The bubbles are made for its mean, and miss that.
  std::vector<bool> jumps;
  /// Over the vertices of all ranks: the greatest value less the least, and the greatest in size.
  double spread = 0, magnitude = 0;
  /// The integral of the sizes over the user's cells on all ranks.
  double estimate = 0;
};

/// Each own cell's volume, without the weight of the Coordinates.
double plain_volume(const LocalMesh &mesh, int cell);
} // namespace bmz

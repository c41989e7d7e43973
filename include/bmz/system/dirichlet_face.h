#pragma once

#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// The function that stands for the Dirichlet data on one face, with their mean.
///
/// Smooth data give their values to the vertices, and the rest of their means to the bubbles. At a
/// jump or a narrow peak that would leave the data's range. There each vertex gets their mean under
/// its function, and the bubbles get nothing.
struct DirichletFace
{
  DirichletFace(const DiscreteProblem &discrete, const LabeledFace &face, double time);

  bool rough = false;
  /// Of the side's functions: its vertices, then its bubbles.
  CellVector coefficients{};
  /// The integral of each vertex function.
  AtSidePoints<> weights{};
  Point normal{};
};
} // namespace bmz

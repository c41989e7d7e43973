#pragma once

#include <bmz/equation/form.h>
#include <bmz/equation/inflow.h>
#include <bmz/system/discrete_problem.h>

namespace bmz
{
/// What the matrix needs to know of a boundary face.
struct FaceSamples
{
  FaceSamples(const DiscreteProblem &discrete, const LabeledFace &face, double time);

  BoundarySide at_points;
  /// Zero on a Dirichlet face and on the axis.
  InflowSide means;
};
} // namespace bmz

#pragma once

#include <bmz/system/vertex_values.h>
#include <set>

namespace bmz
{
/// The value that the data give to an own unknown.
struct FixedValue
{
  int index;
  double value;
};

/// The rank's own unknowns on the Dirichlet boundary.
struct Dirichlet
{
  explicit Dirichlet(const DiscreteProblem &discrete);

  /// Whether a @p face leaves one of its cell's vertices to a far better conductor behind an
  /// interface. The exact solution there is that one's, but for a corner without any width.
  bool yields(const LabeledFace &face, const int vertex) const
  {
    return yielded.count({&face, vertex}) > 0;
  }
  std::set<std::pair<const LabeledFace *, int>> yielded;

  /// What the solver is to leave alone, which the hanging unknowns are too.
  std::vector<bool> fixed;
  int n_fixed_bubbles = 0;
  /// The vertices of each of the problem's conditions.
  std::vector<std::vector<VertexUnknown>> vertices;
  /// The face that each of those takes its value from.
  std::vector<std::vector<const LabeledFace *>> vertex_faces;
  /// Of own and ghost cells, in the same order on any ranks. The condition that wins comes first.
  std::vector<const LabeledFace *> faces;
  /// What dirichlet_values() has found, if the data do not change in time.
  mutable std::optional<std::vector<FixedValue>> kept_values;
};
} // namespace bmz

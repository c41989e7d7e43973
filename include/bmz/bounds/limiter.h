#pragma once

#include <bmz/system/dirichlet.h>
#include <bmz/transport/redistribution.h>

namespace bmz
{
/// Brings a function into some bounds, and keeps the integral of m u. It looks only at
/// values and at means with positive weights, so it leaves a function alone that keeps the bounds
/// everywhere. All functions are collective.
class Limiter
{
public:
  Limiter(const DiscreteProblem &discrete, const Dirichlet &dirichlet);

  struct Masses
  {
    /// What found no room.
    double added;
    /// The integral of |u − bound| before, for a finite bound: a scale for the above.
    double content;
  };

  Masses limit(const Range &bounds, Vector &u);

private:
  /// An own patch bubble. Its coefficient plus the vertex part at its node is a mean of u over its
  /// side or ridge.
  struct PatchMean
  {
    int index;
    int n_vertices;
    std::array<int, most_side_vertices> vertices;
    std::array<double, most_side_vertices> weights;

    double vertex_part(const Vector &u) const;
  };

  Masses redistribute(const Range &bounds);
  Masses limit_vertex_functions(const Range &bounds, Vector &u);
  Masses limit_with_bubbles(const Range &bounds, Vector &u);
  void limit_skeleton(const Range &bounds, Vector &u) const;

  const DiscreteProblem &discrete;
  Redistribution redistribution;
  /// With bubbles: the mean of each vertex function over each own cell, like
  /// ControlVolumes::vertices.
  std::vector<double> vertex_means;
  std::vector<int> vertices;
  std::vector<PatchMean> patch_means;
  /// One for each control volume.
  std::vector<double> values;
};
} // namespace bmz

#pragma once

#include <bmz/space/space.h>

namespace bmz
{
/// What the equation of a vertex leaves over has left through the faces around it: Dirichlet faces,
/// or tied contacts to the vertex's other fans. Each face gets its own estimate, and a part of the
/// rest that goes by its weight, so that every fan balances exactly.
class VertexFluxes
{
public:
  /// A vertex of the mesh, by its unknown and its fan.
  struct Node
  {
    int unknown, fan;
  };
  /// In place of the fan that a face leads to.
  static constexpr int outside = -1;

  /// The @p residuals are the rank's contributions, by the fan and then by the unknown.
  VertexFluxes(const Space &space, std::vector<Vector> residuals);

  static Node node(const Space &space, const int cell, const int vertex)
  {
    return {space.unknowns.of(cell)[vertex],
            space.contacts.fan(space.mesh.vertices_of(cell)[vertex])};
  }

  /// Takes an own face @p from a node @p to another fan.
  void add_face(const Node &from, int to, double estimate, double weight);
  /// Where no face leads outside, the fan whose cells have the greatest @p conductance takes up the
  /// round-off. Its residual has the most.
  void add_conductance(const Node &node, double conductance);

  /// Collective.
  void solve();
  /// What such a face carries beyond its estimate, for a unit of its weight.
  double correction(const Node &from, int to) const;

private:
  static int link(int from, int to);
  void solve_vertex(int unknown);

  const Space &space;
  int n_fans;
  std::vector<Vector> rests, conductances;
  /// By link(): the sums of the weights, and after solve() the corrections.
  std::vector<Vector> links;
};
} // namespace bmz

#pragma once

#include <bmz/dg/case_geometry.h>

namespace bmz::layers
{
/// How the faces of a mesh hang together.
///
/// A *slot* is an index into the faces' corners. In 3D it stands for the edge from that corner to
/// the next, and in 2D for the corner itself, where the face begins or ends. So the slots of a face
/// are its rim, and each cell has every edge twice, once in each direction.
struct Links
{
  explicit Links(const CaseGeometry &geometry);

  /// The same mesh, in which cells share a point only if faces around it join them. So the two
  /// sides of a baffle have their own. It always has far corners.
  FaceTopology mesh;
  /// For each point: whether it lies on an edge that a cell has only once, as at a hanging node.
  std::vector<bool> is_loose;

  /// For each slot, twice its edge's number, plus 1 if it runs against that edge. An edge on a
  /// cyclic pair is the same on both sides.
  std::vector<int> edges;
  /// For each edge, a slot that runs along it.
  std::vector<int> slots;
  /// For each slot, its face.
  std::vector<int> faces;

  int edge(const int slot) const { return edges[slot] / 2; }
  double sign(const int slot) const { return edges[slot] % 2 == 0 ? 1 : -1; }

  /// Where a slot begins and ends, as slots. In 2D one of them is -1.
  std::array<int, 2> ends(int slot) const;
  /// For a slot of a boundary face, that of the boundary face next to it. It is -1 at loose points.
  int across(const int slot) const
  {
    return others[slot - mesh.faces.starts[mesh.n_inner_faces()]];
  }

  /// Calls @p visit with each slot of a @p face.
  template <typename Visit>
  void for_slots(const int face, const Visit &visit) const
  {
    for (int slot = mesh.faces.starts[face]; slot < mesh.faces.starts[face + 1]; ++slot)
      visit(slot);
  }

private:
  void split_points(const CaseGeometry &geometry);
  void number_edges(const CaseGeometry &geometry);
  void pair_boundary_slots();

  std::vector<int> others;
};
} // namespace bmz::layers

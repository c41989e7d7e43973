#include <bmz/cell/quadrature.h>
#include <bmz/flow/flow_mesh.h>

#include <algorithm>
#include <bitset>
#include <numeric>

namespace bmz
{
FlowMesh::FlowMesh(const LocalMesh &cells, MPI_Comm comm)
    : cells(cells), exchange(cells, comm), active(cells.n_owned), is_active(cells.n_cells(), true),
      conductances(cells.cell_neighbors.size(), 0.0), junctions(find_junctions(cells))
{
  std::iota(active.begin(), active.end(), 0);
  kinds.reserve(cells.cell_neighbors.size());
  for (const int other : cells.cell_neighbors)
    kinds.push_back(other == LocalMesh::no_neighbor ? SideKind::fixed : SideKind::inner);
  for (std::size_t k = 0; k < junctions.size(); ++k)
    for (const Junction::Member &member : junctions[k].members)
    {
      kinds[index(member)] = SideKind::hanging;
      junction_numbers[index(member)] = k;
    }
}

FlowMesh::Partner FlowMesh::partner(const int cell, const int side, const int k) const
{
  if (k == 0 || cells.dim < 3)
    return {k, k == 1 && cells.facing(cell, side).reversed ? 1.0 : -1.0};
  const std::array<int, most_side_vertices> corners = cells.matching_corners(cell, side);
  if (cells.reference(cell).simplex)
    return {1 + corners[k - 1], -1};
  // The coordinates that change on the way to corner k are the mode's. Each one that starts at its
  // far end turns the sign.
  const int mode = corners[k] ^ corners[0];
  return {mode, std::bitset<2>(mode & corners[0]).count() == 1 ? 1.0 : -1.0};
}

double FlowMesh::conductance(const int cell, const int side) const
{
  const double own = conductances[index(cell, side)];
  if (const SideKind kind = kinds[index(cell, side)]; kind != SideKind::inner)
    return kind == SideKind::free ? own : 0;
  return 1 / (1 / own + 1 / conductances[opposite(cell, side)]);
}

double FlowMesh::conductance(const Junction &junction) const
{
  double resistance = 0;
  for (const Junction::Member &member : junction.members)
    resistance += member.fraction * member.fraction / conductances[index(member)];
  return 1 / resistance;
}

Point FlowMesh::axis_conductances(const int cell) const
{
  Point means{};
  for (int side = 0; side < width(); ++side)
    means[side / 2] += conductances[index(cell, side)] / 2;
  return means;
}

void FlowMesh::restrict_to(std::vector<int> list)
{
  active = std::move(list);
  Vector marks(cells.n_cells(), 0.0);
  for (const int cell : active)
    marks[cell] = 1;
  exchange.update_ghosts(marks, 1);
  is_active.assign(marks.begin(), marks.end());
  for (int cell = 0; cell < cells.n_cells(); ++cell)
    for (int side = 0; side < n_sides(cell); ++side)
      if (SideKind &kind = kinds[index(cell, side)];
          kind == SideKind::inner && !(is_active[cell] && is_active[neighbor(cell, side)]))
        kind = SideKind::fixed;
  for (const auto &[members] : junctions)
    if (std::any_of(members.begin(), members.end(),
                    [this](const Junction::Member &member) { return !is_active[member.cell]; }))
      for (const Junction::Member &member : members)
        kinds[index(member)] = SideKind::fixed;
}

void agree_on_sides(const FlowMesh &mesh, Velocity &velocity)
{
  mesh.exchange.update_ghosts(velocity.numbers, velocity.width);
  for (const int cell : mesh.active)
    for (int side = 0; side < mesh.n_sides(cell); ++side)
    {
      const int other = mesh.neighbor(cell, side);
      if (other == LocalMesh::no_neighbor ||
          (mesh.is_active[other] && mesh.opposite(cell, side) < mesh.index(cell, side)))
        continue;
      const double own_weight = mesh.conductances[mesh.index(cell, side)];
      const double other_weight = mesh.conductances[mesh.opposite(cell, side)];
      double *own = velocity.of(cell, side);
      double *theirs = velocity.of(other, mesh.cells.facing(cell, side).side);
      for (int k = 0; k < velocity.n_modes; ++k)
      {
        const auto [l, turn] = mesh.partner(cell, side, k);
        own[k] = mesh.is_active[other] ? (own_weight * own[k] + other_weight * turn * theirs[l]) /
                                             (own_weight + other_weight)
                                       : turn * theirs[l];
        theirs[l] = turn * own[k];
      }
    }
  std::vector<double> weights;
  for (const Junction &junction : mesh.junctions)
  {
    const bool is_fixed = mesh.kinds[mesh.index(junction.members[0])] == SideKind::fixed;
    weights.clear();
    for (const Junction::Member &member : junction.members)
      weights.push_back(!is_fixed                     ? mesh.conductances[mesh.index(member)]
                        : mesh.is_active[member.cell] ? 0
                                                      : 1);
    agree_on_junction(junction, weights, velocity);
  }
}

void add_evenly(const LocalMesh &mesh, const int cell, const int side, const double flow,
                double *modes)
{
  modes[0] += flow;
  if (!mesh.coordinates.has_radius() || mesh.dim == 1 || flow == 0)
    return;
  // The weight is linear along an edge.
  const std::vector<int> &ends = mesh.reference(cell).sides[side];
  const double first = mesh.coordinates.weight(mesh.vertex(cell, ends[0]));
  const double last = mesh.coordinates.weight(mesh.vertex(cell, ends[1]));
  modes[1] += flow * (last - first) / (last + first);
}
} // namespace bmz

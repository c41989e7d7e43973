#include <bmz/base/parallel.h>
#include <bmz/flow/balancing.h>
#include <bmz/flow/network.h>

#include <algorithm>

// In a box, each mode of the divergence comes from the same mode on some sides, and from bubbles.
// So the change of least energy that makes it right is a problem like that of the head, with one
// node for each cell and mode, which leaks into its bubbles. In a cell that is not thin the leak is
// so large that the node's head is as good as 0.

namespace bmz
{
namespace
{
/// A bubble's conductance, over that from the centroid to a side along it.
constexpr double leak_factor = 5;
/// A node counts if a side conducts this many times better than its bubbles.
constexpr double thin_ratio = 2;
/// The bubbles may do it all if they add less than this fraction to the speed in each cell.
constexpr double harmless_fraction = 0.01;
/// Each solve leaves a little of what the last one did.
constexpr int n_rounds = 2;

double leak(const FlowMesh &mesh, const int cell, const int mode)
{
  return leak_factor * dot(mesh.axis_conductances(cell), mesh.cells.reference(cell).vertices[mode]);
}

/// Calls @p visit(side, k, link) for each side of a node's cell that has its mode, as mode k.
template <typename Visit>
void for_links(const FlowMesh &mesh, const int cell, const int side, const Visit &visit)
{
  const LocalMesh &cells = mesh.cells;
  const auto node_of = [&](const int host, const int its_side, const int k)
  {
    const ReferenceCell &shape = cells.reference(host);
    return shape.simplex
               ? Network::Link::ground
               : std::ptrdiff_t(host * cells.vertices_per_cell()) + cell_mode(shape, its_side, k);
  };
  const SideKind kind = mesh.kinds[mesh.index(cell, side)];
  for (int k = 1; k < cells.reference(cell).n_side_vertices() && kind != SideKind::fixed; ++k)
  {
    Network::Link link{Network::Link::ground, mesh.conductance(cell, side)};
    if (kind == SideKind::inner)
    {
      const auto [mode, sign] = mesh.partner(cell, side, k);
      link.other = node_of(mesh.neighbor(cell, side), cells.facing(cell, side).side, mode);
      link.sign = -sign;
    }
    visit(node_of(cell, side, k), k, link);
  }
}

std::vector<std::size_t> thin_nodes(const FlowMesh &mesh)
{
  std::vector<std::size_t> nodes;
  for (const int cell : mesh.active)
  {
    const ReferenceCell &shape = mesh.cells.reference(cell);
    const Point conductances = mesh.axis_conductances(cell);
    for (int mode = 1; mode < shape.n_vertices() && !shape.simplex; ++mode)
      if (dot(conductances, difference({1, 1, 1}, shape.vertices[mode])) >
          thin_ratio * leak(mesh, cell, mode))
        nodes.push_back(cell * mesh.cells.vertices_per_cell() + mode);
  }
  return nodes;
}

/// Whether a node's bubbles would add much to its cell's speed. A flow F through a conductance C
/// has the energy F²/C.
bool is_harmful(const FlowMesh &mesh, const Velocity &velocity, const int cell, const int mode,
                const double missing)
{
  double energy = 0;
  for (int side = 0; side < mesh.n_sides(cell); ++side)
    if (const double conductance = mesh.conductances[mesh.index(cell, side)]; conductance > 0)
      energy += std::pow(*velocity.of(cell, side), 2) / conductance;
  return missing * missing / leak(mesh, cell, mode) >
         harmless_fraction * harmless_fraction * energy;
}
} // namespace

void even_out_shear(const FlowMesh &mesh, const WaterSources &sources, Velocity &velocity)
{
  const int width = static_cast<int>(mesh.cells.vertices_per_cell());
  const auto split = [width](const std::size_t node)
  { return std::pair(static_cast<int>(node / width), static_cast<int>(node % width)); };
  const std::vector<std::size_t> nodes = thin_nodes(mesh);
  bool harmful = false;
  const auto find_missing = [&]
  {
    Vector missing;
    for (const std::size_t node : nodes)
    {
      const auto [cell, mode] = split(node);
      missing.push_back(missing_divergence(mesh.cells.reference(cell), velocity.of(cell),
                                           sources.at(cell))[mode]);
      harmful = harmful || is_harmful(mesh, velocity, cell, mode, missing.back());
    }
    return missing;
  };
  Vector missing = find_missing();
  if (!anywhere(harmful, mesh.comm()))
    return;

  const auto list_links = [&](const std::size_t node, std::vector<Network::Link> &links)
  {
    const auto [cell, mode] = split(node);
    links.push_back({Network::Link::ground, leak(mesh, cell, mode)});
    for (int side = 0; side < mesh.n_sides(cell); ++side)
      for_links(mesh, cell, side,
                [&](const std::ptrdiff_t own, int /*k*/, const Network::Link &link)
                {
                  if (own == std::ptrdiff_t(node))
                    links.push_back(link);
                });
  };
  Network network(mesh.cells, mesh.exchange, width, nodes, list_links, true);
  for (int round = 0; round < n_rounds; ++round)
  {
    const Vector heads = network.heads(missing, 0);
    const auto head = [&heads](const std::ptrdiff_t node)
    { return node == Network::Link::ground ? 0 : heads[node]; };
    for (const int cell : mesh.active)
      for (int side = 0; side < mesh.n_sides(cell); ++side)
        for_links(mesh, cell, side,
                  [&](const std::ptrdiff_t own, const int k, const Network::Link &link) {
                    velocity.of(cell, side)[k] +=
                        link.conductance * (head(own) - link.sign * head(link.other));
                  });
    // What has leaked is the bubbles' contribution, and no longer missing.
    const Vector before = std::exchange(missing, find_missing());
    for (std::size_t i = 0; i < nodes.size(); ++i)
      missing[i] -= leak(mesh, split(nodes[i]).first, split(nodes[i]).second) * heads[nodes[i]];
  }
}
} // namespace bmz

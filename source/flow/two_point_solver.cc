#include <bmz/base/sum_of.h>
#include <bmz/flow/head_solver.h>
#include <bmz/flow/network.h>

#include <algorithm>

namespace bmz
{
namespace
{
class TwoPointSolver final : public HeadSolver
{
public:
  TwoPointSolver(const FlowMesh &mesh, const Basins &basins, const bool slender)
      : mesh(mesh), basins(basins), slender(slender)
  {
  }

  void start(const Vector &side_heads, Vector &flows) override
  {
    for (std::size_t i = 0; i < side_heads.size(); ++i)
      if (mesh.kinds[i] == SideKind::free)
        flows[i] -= mesh.conductances[i] * side_heads[i];
  }

  void improve(const Vector &sources, const double tolerance, Vector &flows, Vector &heads) override
  {
    if (!network)
      network.emplace(
          mesh.cells, mesh.exchange, 1,
          std::vector<std::size_t>(mesh.active.begin(), mesh.active.end()),
          [this](const std::size_t cell, auto &links) { link(static_cast<int>(cell), links); },
          slender);
    Vector missing;
    missing.reserve(mesh.active.size());
    for (const int cell : mesh.active)
      missing.push_back(sources[cell] - sum_of(0, mesh.n_sides(cell),
                                               [&](const int side)
                                               { return flows[mesh.index(cell, side)]; }));
    const Vector change = network->heads(std::move(missing), tolerance);
    for (const int cell : mesh.active)
    {
      heads[cell] += change[cell];
      for (int side = 0; side < mesh.n_sides(cell); ++side)
      {
        const std::size_t i = mesh.index(cell, side);
        const double behind =
            mesh.kinds[i] == SideKind::inner ? change[mesh.neighbor(cell, side)] : 0;
        flows[i] += mesh.conductance(cell, side) * (change[cell] - behind);
      }
    }
    for (const Junction &junction : mesh.junctions)
    {
      if (mesh.kinds[mesh.index(junction.members[0])] == SideKind::fixed)
        continue;
      double fall = 0;
      for (const Junction::Member &member : junction.members)
        fall += member.fraction * (change[member.cell] - change[junction.members[0].cell]);
      for (const Junction::Member &member : junction.members)
        flows[mesh.index(member)] += member.fraction * mesh.conductance(junction) * fall;
    }
  }

private:
  void link(const int cell, std::vector<Network::Link> &links) const
  {
    for (int side = 0; side < mesh.n_sides(cell); ++side)
    {
      const std::size_t i = mesh.index(cell, side);
      if (mesh.kinds[i] == SideKind::hanging)
        link_junction(mesh.junction(cell, side), i, links);
      else if (mesh.kinds[i] != SideKind::fixed)
        links.push_back({mesh.neighbor(cell, side), mesh.conductance(cell, side)});
      // A basin balances as a whole, so nothing flows through this link.
      if (basins.is_anchor(mesh.cells, cell))
        links.push_back({Network::Link::ground, mesh.conductances[i]});
    }
  }

  /// A member with the fraction s gives off s C Σ sⱼ hⱼ. The side with the index @p own splits that
  /// evenly into links to the others.
  void link_junction(const Junction &junction, const std::size_t own,
                     std::vector<Network::Link> &links) const
  {
    const std::vector<Junction::Member> &members = junction.members;
    const auto is_own = [&](const Junction::Member &member) { return mesh.index(member) == own; };
    const double fraction = std::find_if(members.begin(), members.end(), is_own)->fraction;
    const double part = fraction / static_cast<double>(members.size() - 1);
    for (const Junction::Member &member : members)
      if (!is_own(member))
        links.push_back(
            {member.cell, mesh.conductance(junction) * fraction * part, -member.fraction / part});
  }

  static_assert(Network::Link::ground == LocalMesh::no_neighbor);
  const FlowMesh &mesh;
  const Basins &basins;
  bool slender;
  /// A flow that balances from the start needs none.
  std::optional<Network> network;
};
} // namespace

std::unique_ptr<HeadSolver> two_point_solver(const FlowMesh &mesh, const Basins &basins,
                                             const bool slender)
{
  return std::make_unique<TwoPointSolver>(mesh, basins, slender);
}
} // namespace bmz

#include "downstream_repair.h"

#include <bmz/base/round_off.h>

#include <algorithm>
#include <numeric>
#include <utility>

namespace bmz
{
namespace
{
class DownstreamRepair
{
public:
  DownstreamRepair(const FaceTopology &mesh, std::vector<double> given)
      : flows(std::move(given)), mesh(mesh), sides(sides_of_cells(mesh, mesh.n_cells)),
        surplus(mesh.n_cells + 1, 0.0)
  {
    for (int face = 0; face < mesh.n_faces(); ++face)
    {
      surplus[mesh.owners[face]] += flows[face];
      surplus[behind({face, false})] -= flows[face];
    }
  }

  /// Each cell in turn scales its outflows to its inflow. One sweep does it, but for eddies.
  void sweep_while_it_pays()
  {
    const std::vector<int> order = upstream_first();
    const double enough = 0.01 * error();
    for (double before = HUGE_VAL, left = error(); left > enough && left < before / 2;
         left = error())
    {
      before = left;
      for (const int cell : order)
      {
        double leaving = 0;
        for (const int index : sides[cell])
          leaving += std::max(outflow(FaceSide::from_index(index)), 0.0);
        const double fraction = leaving > 2 * std::abs(surplus[cell]) ? surplus[cell] / leaving : 0;
        for (const int index : sides[cell])
          if (const FaceSide side = FaceSide::from_index(index); outflow(side) > 0)
            reduce(side, fraction * outflow(side));
      }
    }
  }

  /// The rest goes along a tree of the faces with the greatest @p weights, which grows from the
  /// outlets. In a closed region it grows from any cell, where the surpluses cancel.
  void drain(const std::vector<double> &weights)
  {
    // Sides wait in a list for each power of two of their weight.
    constexpr int n_lists = 64;
    const int top = std::ilogb(*std::max_element(weights.begin(), weights.end()));
    std::array<std::vector<int>, n_lists> waiting;
    int best = n_lists;
    const auto offer = [&](const FaceSide side)
    {
      const int list = std::min(top - std::ilogb(weights[side.face]), n_lists - 1);
      waiting[list].push_back(side.index());
      best = std::min(best, list);
    };
    std::vector<bool> is_reached(mesh.n_cells, false);
    const auto reach = [&](const int cell)
    {
      is_reached[cell] = true;
      for (const int index : sides[cell])
        if (const FaceSide side = FaceSide::from_index(index);
            side.face < mesh.n_inner_faces() && weights[side.face] > 0 && !is_reached[behind(side)])
          offer(side.opposite());
    };

    for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
      if (flows[face] > 0)
        offer({face, false});
    std::vector<FaceSide> branches;
    for (int root = 0; root < mesh.n_cells || best < n_lists;)
      if (best == n_lists)
      {
        if (!is_reached[root])
          reach(root);
        ++root;
      }
      else if (waiting[best].empty())
        ++best;
      else
      {
        const FaceSide side = FaceSide::from_index(waiting[best].back());
        waiting[best].pop_back();
        if (is_reached[side.cell(mesh)])
          continue;
        branches.push_back(side);
        reach(side.cell(mesh));
      }
    for (auto side = branches.rbegin(); side != branches.rend(); ++side)
      reduce(*side, surplus[side->cell(mesh)]);
  }

  /// The sum of the sizes of the cells' surpluses.
  double error() const
  {
    return std::accumulate(surplus.begin(), surplus.end() - 1, 0.0,
                           [](const double total, const double one)
                           { return total + std::abs(one); });
  }

  std::vector<double> flows;

private:
  /// The outside counts as the last cell.
  int behind(const FaceSide side) const
  {
    return side.face < mesh.n_inner_faces() ? side.opposite().cell(mesh) : mesh.n_cells;
  }
  double outflow(const FaceSide side) const { return side.sign() * flows[side.face]; }
  void reduce(const FaceSide side, const double amount)
  {
    flows[side.face] -= side.sign() * amount;
    surplus[side.cell(mesh)] -= amount;
    surplus[behind(side)] += amount;
  }

  /// A search against the flow lists each cell after those that feed it.
  std::vector<int> upstream_first() const
  {
    std::vector<int> order, path, next(sides.starts);
    std::vector<bool> is_seen(mesh.n_cells + 1, false);
    is_seen.back() = true;
    const auto enter = [&](const int cell)
    {
      if (!is_seen[cell])
        path.push_back(cell);
      is_seen[cell] = true;
    };
    for (int start = 0; start < mesh.n_cells; ++start)
      for (enter(start); !path.empty();)
        if (const int cell = path.back(); next[cell] == sides.starts[cell + 1])
        {
          order.push_back(cell);
          path.pop_back();
        }
        else if (const FaceSide side = FaceSide::from_index(sides.items[next[cell]++]);
                 outflow(side) < 0)
          enter(behind(side));
    return order;
  }

  const FaceTopology &mesh;
  IndexLists sides;
  /// What leaves each cell on balance.
  std::vector<double> surplus;
};
} // namespace

bool repair_downstream(const FaceTopology &mesh, const std::vector<double> &weights,
                       std::vector<double> &flows)
{
  constexpr double small_change = 0.01;
  const double total = std::accumulate(weights.begin(), weights.end(), 0.0);
  if (!(total > 0))
    return false;
  DownstreamRepair repair(mesh, flows);
  repair.sweep_while_it_pays();
  repair.drain(weights);
  const double mean = total / static_cast<double>(weights.size());
  for (std::size_t face = 0; face < flows.size(); ++face)
    if (std::abs(repair.flows[face] - flows[face]) >
        small_change * (weights[face] + small_change * mean))
      return false;
  if (repair.error() > round_off::arithmetic * total)
    return false;
  flows = std::move(repair.flows);
  return true;
}
} // namespace bmz

#include "downstream.h"

#include <algorithm>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

namespace bmz
{
namespace
{
/// The inner faces that carry a flow, as a graph between the cells.
struct FlowGraph
{
  explicit FlowGraph(const DgPatch &patch) : patch(patch), outflows(faces_by_cell(false)) {}

  int end_of(const int face, const bool downstream) const
  {
    return (patch.flows[face] > 0) == downstream ? patch.mesh.neighbors[face]
                                                 : patch.mesh.owners[face];
  }
  IndexLists faces_by_cell(const bool downstream) const
  {
    const FaceTopology &mesh = patch.mesh;
    return group_pairs(mesh.n_cells,
                       [&](const auto &visit)
                       {
                         for (int face = 0; face < mesh.n_inner_faces(); ++face)
                           if (patch.flows[face] != 0 && mesh.owners[face] != mesh.neighbors[face])
                             visit(end_of(face, downstream), face);
                       });
  }

  const DgPatch &patch;
  IndexLists outflows;
};

/// The cells in the order in which a search in depth has done with them.
std::vector<int> finishing_order(const FlowGraph &graph)
{
  const IndexLists &outflows = graph.outflows;
  std::vector<int> finished, path, n_followed(outflows.size(), -1);
  const auto enter = [&](const int cell)
  {
    if (n_followed[cell] >= 0)
      return;
    n_followed[cell] = 0;
    path.push_back(cell);
  };
  for (int root = 0; root < outflows.size(); ++root)
    for (enter(root); !path.empty();)
      if (const int cell = path.back(); n_followed[cell] < outflows[cell].size())
        enter(graph.end_of(outflows[cell][n_followed[cell]++], true));
      else
      {
        finished.push_back(cell);
        path.pop_back();
      }
  return finished;
}

/// For each cell its strongly connected component, numbered downstream. Kosaraju's algorithm.
std::vector<int> flow_components(const FlowGraph &graph)
{
  const IndexLists inflows = graph.faces_by_cell(true);
  const std::vector<int> finished = finishing_order(graph);
  std::vector<int> components(finished.size(), -1), stack;
  int number = 0;
  for (auto root = finished.rbegin(); root != finished.rend(); ++root, ++number)
    for (stack = {*root}; !stack.empty();)
    {
      const int cell = stack.back();
      stack.pop_back();
      if (components[cell] >= 0)
        continue;
      components[cell] = number;
      for (const int face : inflows[cell])
        stack.push_back(graph.end_of(face, false));
    }
  return components;
}

std::vector<double> throughflows(const DgPatch &patch)
{
  const FaceTopology &mesh = patch.mesh;
  std::vector<double> through(mesh.n_cells, std::numeric_limits<double>::min());
  for (int face = 0; face < mesh.n_faces(); ++face)
  {
    through[mesh.owners[face]] += std::abs(patch.flows[face]) / 2;
    if (face < mesh.n_inner_faces())
      through[mesh.neighbors[face]] += std::abs(patch.flows[face]) / 2;
  }
  return through;
}
} // namespace

Downstream order_cells(const DgPatch &patch)
{
  constexpr int done = -1;
  constexpr double noticeable = 0.01;
  const FlowGraph graph(patch);
  const int n = patch.mesh.n_cells;
  const std::vector<double> through = throughflows(patch);
  std::vector<double> unknown(n, 0.0);
  std::vector<int> n_awaited(n, 0), components;
  for (const int face : graph.outflows.items)
  {
    unknown[graph.end_of(face, true)] += std::abs(patch.flows[face]);
    ++n_awaited[graph.end_of(face, true)];
  }

  // Ready cells wait on a stack, which keeps neighbors near each other in the order. If there are
  // none, the uppermost component yields a cell that lacks next to nothing, or else the one that
  // has waited longest since the front reached it.
  using Waiting = std::tuple<int, bool, std::int64_t, int>;
  std::priority_queue<Waiting, std::vector<Waiting>, std::greater<>> waiting;
  std::vector<int> ready, touched;
  std::int64_t ticket = 0;
  const auto wait = [&](const int cell, const std::int64_t since)
  {
    if (n_awaited[cell] > 0)
      waiting.emplace(components[cell], unknown[cell] > noticeable * through[cell], since, cell);
  };
  for (int cell = n - 1; cell >= 0; --cell)
    if (n_awaited[cell] == 0)
      ready.push_back(cell);

  Downstream order;
  while (static_cast<int>(order.cells.size()) < n)
  {
    if (ready.empty() && components.empty())
    {
      components = flow_components(graph);
      // No front may ever reach a loop, so each one's second cell waits from the start.
      std::vector<int> sizes(n, 0);
      for (int cell = 0; cell < n; ++cell)
        if (++sizes[components[cell]] == 2)
          wait(cell, std::numeric_limits<std::int64_t>::max());
    }
    if (ready.empty())
    {
      for (const int cell : std::exchange(touched, {}))
        wait(cell, ticket++);
      while (n_awaited[std::get<3>(waiting.top())] == done)
        waiting.pop();
      order.has_loops = order.has_loops || std::get<1>(waiting.top());
      ready.push_back(std::get<3>(waiting.top()));
    }
    const int cell = ready.back();
    ready.pop_back();
    n_awaited[cell] = done;
    order.cells.push_back(cell);
    for (const int face : graph.outflows[cell])
      if (const int next = graph.end_of(face, true); n_awaited[next] != done)
      {
        unknown[next] -= std::abs(patch.flows[face]);
        (--n_awaited[next] == 0 ? ready : touched).push_back(next);
      }
  }
  return order;
}
} // namespace bmz

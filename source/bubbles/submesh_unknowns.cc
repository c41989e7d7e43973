#include "submesh_tables.h"

#include <algorithm>
#include <map>
#include <set>

namespace bmz
{
namespace
{
/// Nested dissection: both halves of the box first, then the plane between them. A plane's vertices
/// come last, since their pivots are small until the bubbles around them are eliminated.
void dissect(std::vector<Node> nodes, const Node &low, const Node &high, std::vector<Node> &order)
{
  int axis = 0;
  for (int d = 1; d < 3; ++d)
    if (high[d] - low[d] > high[axis] - low[axis])
      axis = d;
  if (high[axis] - low[axis] > 1)
  {
    const int cut = (low[axis] + high[axis]) / 2;
    std::array<std::vector<Node>, 3> parts;
    for (const Node &node : nodes)
      parts[node[axis] < twelfths * cut ? 0 : node[axis] > twelfths * cut ? 1 : 2].push_back(node);
    Node middle = high;
    middle[axis] = cut;
    dissect(parts[0], low, middle, order);
    middle = low;
    middle[axis] = cut;
    dissect(parts[1], middle, high, order);
    nodes = parts[2];
  }
  std::stable_partition(nodes.begin(), nodes.end(),
                        [](const Node &n)
                        { return (n[0] % twelfths | n[1] % twelfths | n[2] % twelfths) != 0; });
  order.insert(order.end(), nodes.begin(), nodes.end());
}
} // namespace

std::vector<Point> number_unknowns(Submesh &mesh)
{
  const Element &e = mesh.element;
  std::map<Node, Point> positions;
  for (const Tile &subcell : mesh.subcells)
    for (const Point &node : e.nodes)
      positions[node_at(subcell.place(node))] = scaled(subcell.place(node), 1.0 / mesh.factor);

  std::vector<Node> interior;
  std::vector<Node> boundary;
  std::vector<Point> boundary_points;
  for (const auto &[node, point] : positions)
    if (sides_at(e.cell, point) == 0)
      interior.push_back(node);
    else
    {
      boundary.push_back(node);
      boundary_points.push_back(point);
    }
  std::vector<Node> order;
  Node far_corner{};
  std::fill_n(far_corner.begin(), e.dim, mesh.factor);
  dissect(interior, {}, far_corner, order);
  order.insert(order.end(), boundary.begin(), boundary.end());
  std::map<Node, int> numbers;
  for (const Node &node : order)
    numbers.emplace(node, static_cast<int>(numbers.size()));

  mesh.n_interior = static_cast<int>(interior.size());
  mesh.n_boundary = static_cast<int>(boundary.size());
  mesh.n_kept = mesh.n_boundary + e.n_vertices;
  mesh.n_unknowns = mesh.n_interior + mesh.n_kept;
  mesh.incidences.resize(order.size());
  for (int s = 0; s < mesh.n_subcells(); ++s)
  {
    for (int f = 0; f < e.n_skeleton; ++f)
    {
      mesh.unknowns.push_back(numbers.at(node_at(mesh.subcells[s].place(e.nodes[f]))));
      mesh.incidences[mesh.unknowns.back()].emplace_back(s, f);
    }
    for (const Point &vertex : e.cell.vertices)
    {
      mesh.unknowns.push_back(mesh.n_unknowns++);
      for (int l = 0; l < e.n_vertices; ++l)
        mesh.parent_values.push_back(
            e.cell.value(l, scaled(mesh.subcells[s].place(vertex), 1.0 / mesh.factor)));
    }
  }
  return boundary_points;
}

void factorize_symbolically(Submesh &mesh)
{
  const int n = mesh.n_interior + mesh.n_kept;
  std::vector<std::set<int>> rows(mesh.n_interior);
  mesh.lower.resize(n);
  for (int k = 0; k < mesh.n_interior; ++k)
  {
    std::set<int> row = std::move(rows[k]);
    for (const auto &[subcell, function] : mesh.incidences[k])
      row.insert(mesh.unknowns_of(subcell), mesh.unknowns_of(subcell) + mesh.element.n_skeleton);
    for (int load = n - mesh.element.n_vertices; load < n; ++load)
      row.insert(load);
    row.erase(row.begin(), row.upper_bound(k));

    const bool nested = k > 0 && mesh.upper[mesh.upper_start.back()] == k &&
                        mesh.upper.size() - mesh.upper_start.back() == row.size() + 1;
    mesh.upper_start.push_back(static_cast<int>(mesh.upper.size()));
    mesh.upper.insert(mesh.upper.end(), row.begin(), row.end());
    for (const int i : row)
    {
      const int in_block = std::max(i - mesh.n_interior, 0) % Submesh::block_rows;
      std::vector<Submesh::Run> &runs = mesh.lower[i - in_block];
      if (!runs.empty() && runs.back().first + runs.back().length > k)
        continue;
      if (nested && runs.back().length < Submesh::Run::longest)
        ++runs.back().length;
      else
        runs.push_back({k, 1});
    }
    if (*row.begin() < mesh.n_interior)
      rows[*row.begin()].insert(row.begin(), row.end());
  }
  mesh.upper_start.push_back(static_cast<int>(mesh.upper.size()));
}
} // namespace bmz

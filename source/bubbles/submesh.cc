#include <bmz/bubbles/submesh.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <set>

namespace bmz
{
namespace
{
/// A function's node in twelfths of a subcell's side, which makes it a whole number.
using Node = std::array<int, 3>;
constexpr int twelfths = 12;

Node node_at(const Point &p)
{
  return {static_cast<int>(std::lround(twelfths * p[0])),
          static_cast<int>(std::lround(twelfths * p[1])),
          static_cast<int>(std::lround(twelfths * p[2]))};
}

Point scaled(const Point &p, const double factor)
{
  return {p[0] * factor, p[1] * factor, p[2] * factor};
}

/// Every tile in the squares or cubes whose lower corner has coordinates in [first, last).
std::vector<Tile> tiles(const int dim, const int n_kinds, const int first, const int last)
{
  std::vector<Tile> result;
  for (int z = dim == 3 ? first : 0; z < (dim == 3 ? last : 1); ++z)
    for (int y = first; y < last; ++y)
      for (int x = first; x < last; ++x)
        for (int kind = 0; kind < n_kinds; ++kind)
          result.push_back({kind, {double(x + kind), double(y + kind), double(z)}});
  return result;
}

/// One bit for each side of the cell on which @p p lies.
unsigned sides_at(const ReferenceCell &cell, const Point &p)
{
  unsigned bits = 0;
  for (int s = 0; s < cell.n_sides(); ++s)
  {
    double distance = 0;
    for (int d = 0; d < cell.dim; ++d)
      distance += (p[d] - cell.vertices[cell.sides[s][0]][d]) * cell.normals[s][d];
    if (std::abs(distance) < 1e-9)
      bits |= 1U << s;
  }
  return bits;
}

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

/// Numbers the unknowns, and returns the boundary's nodes on the reference cell.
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
  dissect(interior, {0, 0, 0}, {mesh.factor, mesh.factor, e.dim == 3 ? mesh.factor : 0}, order);
  order.insert(order.end(), boundary.begin(), boundary.end());
  std::map<Node, int> numbers;
  for (const Node &node : order)
    numbers.emplace(node, static_cast<int>(numbers.size()));

  mesh.n_interior = static_cast<int>(interior.size());
  mesh.n_boundary = static_cast<int>(boundary.size());
  mesh.n_outer = mesh.n_boundary + e.n_vertices;
  mesh.n_unknowns = mesh.n_interior + mesh.n_outer;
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
  const int n = mesh.n_interior + mesh.n_outer;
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

/// The weights, over all boundary unknowns, of the mean of a function times the load of @p f on the
/// carrier of @p f.
std::vector<double> mean_weights(const Submesh &mesh, const std::vector<Point> &nodes, const int f)
{
  const Element &e = mesh.element;
  const unsigned carrier = sides_at(e.cell, e.nodes[f]);
  const auto n_corners = static_cast<double>(e.carriers[f].size());
  const double measure = std::pow(mesh.factor, n_corners == 2 ? -1 : -2);
  const int k = (f - e.n_vertices) % e.bubbles_per_edge;
  std::vector<double> weights(mesh.n_boundary, 0.0);
  for (int s = 0; s < mesh.n_subcells(); ++s)
  {
    const auto unknown = [&](const int g) { return mesh.unknowns_of(s)[g] - mesh.n_interior; };
    if (unknown(f) < 0 || sides_at(e.cell, nodes[unknown(f)]) != carrier)
      continue;
    for (std::size_t corner = 0; corner < e.carriers[f].size(); ++corner)
    {
      const int vertex = unknown(e.carriers[f][corner]);
      const double weight = measure * e.patch_load(f, nodes[vertex]) / n_corners;
      weights[vertex] += weight * e.bubbles_per_edge;
      weights[unknown(f - k + static_cast<int>(corner) % e.bubbles_per_edge)] +=
          weight * e.bubbles_per_edge;
    }
  }
  return weights;
}

void describe_traces(Submesh &mesh, const std::vector<Point> &nodes)
{
  const Element &e = mesh.element;
  for (int v = 0; v < e.n_vertices; ++v)
    for (int i = 0; i < mesh.n_boundary; ++i)
    {
      const bool is_vertex = mesh.incidences[mesh.n_interior + i][0].second < e.n_vertices;
      mesh.vertex_traces.push_back(is_vertex ? e.cell.value(v, nodes[i]) : 0);
    }

  mesh.traces.resize(e.n_skeleton);
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
  {
    Trace &trace = mesh.traces[f];
    const unsigned carrier = sides_at(e.cell, e.nodes[f]);
    for (int i = 0; i < mesh.n_boundary; ++i)
      if ((sides_at(e.cell, nodes[i]) & ~carrier) == 0)
        trace.support.push_back(i);
    const auto along = [&](const int i) { return e.cell.value(e.carriers[f][1], nodes[i]); };
    std::stable_sort(trace.support.begin(), trace.support.end(),
                     [&](const int i, const int j) { return along(i) < along(j); });
    trace.weights = mean_weights(mesh, nodes, f);
    for (int g = e.n_vertices; g < e.n_skeleton; ++g)
      if (g != f && (carrier & ~sides_at(e.cell, e.nodes[g])) == 0)
        trace.overlapping.push_back(g);
    for (const Point &vertex : e.cell.vertices)
      trace.load.push_back(e.patch_load(f, vertex));
  }

  for (int side = 0; side < e.cell.n_sides(); ++side)
  {
    mesh.side_subcells.emplace_back();
    for (int s = 0; s < mesh.n_subcells(); ++s)
      if (mesh.unknowns_of(s)[e.n_vertices + side * e.bubbles_per_edge] >= mesh.n_interior)
        mesh.side_subcells.back().push_back(s);
  }
}

/// The patch of the tiles that share the carrier of the functions from @p first to @p last.
Patch make_patch(const Submesh &mesh, const std::vector<Point> &nodes, int first, int last)
{
  const Element &e = mesh.element;
  Patch patch;
  std::map<Node, int> numbers;
  for (const Tile &tile : tiles(e.dim, mesh.n_kinds, -1, 2))
  {
    Patch::Member member{tile.kind, {}, {}};
    for (int f = first; f < last; ++f)
      for (int g = e.n_vertices; g < e.n_skeleton; ++g)
        if (node_at(tile.place(e.nodes[g])) == node_at(e.nodes[f]))
          member.functions.push_back(g);
    if (member.functions.empty())
      continue;
    for (const int i : mesh.traces[member.functions[0]].support)
    {
      const Node node = node_at(scaled(tile.place(nodes[i]), mesh.factor));
      member.unknowns.push_back(numbers.emplace(node, int(numbers.size())).first->second);
    }
    patch.members.push_back(member);
  }
  patch.n_unknowns = static_cast<int>(numbers.size());
  return patch;
}

void find_patches(Submesh &mesh, const std::vector<Point> &nodes)
{
  const Element &e = mesh.element;
  std::set<int> covered;
  for (int f = e.n_vertices; f < e.n_skeleton; ++f)
    if (covered.count(f) == 0)
    {
      mesh.patches.push_back(make_patch(mesh, nodes, f, f + e.bubbles_per_edge));
      for (const Patch::Member &member : mesh.patches.back().members)
        covered.insert(member.functions.begin(), member.functions.end());
    }
}
} // namespace

Point Tile::place(const Point &p) const
{
  const double sign = kind == 0 ? 1 : -1;
  return {offset[0] + sign * p[0], offset[1] + sign * p[1], offset[2] + sign * p[2]};
}

std::vector<Tile> subdivide(const ReferenceCell &cell, const int factor)
{
  std::vector<Tile> inside;
  for (const Tile &tile : tiles(cell.dim, cell.simplex ? 2 : 1, 0, factor))
    if (cell.clearance(scaled(tile.place(cell.center()), 1.0 / factor)) > 0)
      inside.push_back(tile);
  return inside;
}

Submesh::Submesh(const Element &element, const int factor)
    : element(element), factor(factor), n_kinds(element.cell.simplex ? 2 : 1),
      subcells(subdivide(element.cell, factor))
{
  lattice.assign(n_kinds * static_cast<std::size_t>(std::pow(factor, element.dim)), -1);
  for (int s = 0; s < n_subcells(); ++s)
  {
    const auto &[kind, offset] = subcells[s];
    const double box = offset[0] - kind + factor * (offset[1] - kind + factor * offset[2]);
    lattice[n_kinds * static_cast<int>(box) + kind] = s;
  }
  const std::vector<Point> boundary_nodes = number_unknowns(*this);
  factorize_symbolically(*this);
  describe_traces(*this, boundary_nodes);
  find_patches(*this, boundary_nodes);
}

std::pair<int, Point> Submesh::locate(const Point &p) const
{
  std::array<int, 3> box{};
  for (int d = 0; d < element.dim; ++d)
    box[d] = std::clamp(static_cast<int>(p[d] * factor), 0, factor - 1);
  if (element.cell.simplex)
    box[1] = std::min(box[1], factor - 1 - box[0]);
  const int first = n_kinds * (box[0] + factor * (box[1] + factor * box[2]));
  const bool reflected = element.cell.simplex && lattice[first + 1] >= 0 &&
                         (p[0] + p[1]) * factor > box[0] + box[1] + 1;
  const int subcell = lattice[first + (reflected ? 1 : 0)];

  // Clamping keeps round-off on the boundary from growing with each level.
  Point local{};
  for (int d = 0; d < element.dim; ++d)
    local[d] = std::clamp((reflected ? -1 : 1) * (p[d] * factor - subcells[subcell].offset[d]), 0.0,
                          element.cell.simplex && d == 1 ? 1 - local[0] : 1.0);
  return {subcell, local};
}
} // namespace bmz

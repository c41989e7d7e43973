#include "halving.h"

#include <algorithm>
#include <unordered_map>

namespace bmz
{
namespace
{
/// The mean of some vertices of a cell, which has a bit for each.
using Node = unsigned;

struct Child
{
  std::array<Node, most_vertices> nodes{};
  /// For each side, the parent's side that holds it, or CellList::inside.
  std::array<int, most_sides> sides{};
};
using Pattern = std::vector<Child>;

constexpr Node middle(const int a, const int b)
{
  return 1U << a | 1U << b;
}

Node node_of(const std::vector<int> &vertices)
{
  Node node = 0;
  for (const int v : vertices)
    node |= 1U << v;
  return node;
}

/// The inner octahedron of a tetrahedron has three diagonals, from the middle of the first two of
/// these vertices to that of the others. The orders are even permutations.
constexpr std::array<std::array<int, 4>, 3> diagonals = {
    {{0, 1, 2, 3}, {0, 2, 3, 1}, {0, 3, 1, 2}}};

Pattern make_pattern(const ReferenceCell &cell, const std::size_t diagonal)
{
  Pattern children(cell.n_vertices());
  for (int k = 0; k < cell.n_vertices(); ++k)
    for (int v = 0; v < cell.n_vertices(); ++v)
      for (int corner = 0; corner < cell.n_vertices(); ++corner)
        // The child at a corner is the parent, shrunk toward that.
        if (cell.simplex ? corner == k || corner == v : ((corner ^ k) & ~(k ^ v)) == 0)
          children[k].nodes[v] |= 1U << corner;
  if (cell.shape == Shape::triangle)
    children.push_back({{middle(0, 1), middle(1, 2), middle(2, 0)}});
  if (cell.shape == Shape::tetrahedron)
  {
    const auto [a, b, c, d] = diagonals[diagonal];
    const std::array<Node, 4> ring = {middle(a, c), middle(a, d), middle(b, d), middle(b, c)};
    for (std::size_t k = 0; k < ring.size(); ++k)
      children.push_back({{middle(a, b), middle(c, d), ring[k], ring[(k + 1) % ring.size()]}});
  }

  for (Child &child : children)
    for (int side = 0; side < cell.n_sides(); ++side)
    {
      Node spanned = 0;
      for (const int v : cell.sides[side])
        spanned |= child.nodes[v];
      child.sides[side] = CellList::inside;
      for (int outer = 0; outer < cell.n_sides(); ++outer)
        if (spanned == node_of(cell.sides[outer]))
          child.sides[side] = outer;
    }
  return children;
}

/// The shortest diagonal keeps the tetrahedra in shape, however often they are cut. Of two, the one
/// that points more along (1, 1, 1) cuts the tetrahedra of a box into their like.
std::size_t choose_diagonal(const std::vector<Point> &points, const CellList::Item &item)
{
  constexpr double tie_break = 1e-6;
  std::array<double, 3> costs{};
  for (std::size_t k = 0; k < diagonals.size(); ++k)
  {
    const auto corner = [&](const int j) { return points[item.vertices[diagonals[k][j]]]; };
    const Point diagonal = sum(difference(corner(0), corner(2)), difference(corner(1), corner(3)));
    costs[k] = length(diagonal) - tie_break * std::abs(dot(diagonal, {1, 1, 1}));
  }
  return std::min_element(costs.begin(), costs.end()) - costs.begin();
}

class Halver
{
public:
  Halver(std::vector<Point> points, const std::vector<const Circle *> &circles)
      : result{{}, std::move(points)}, circles(circles)
  {
  }

  void add_children(const CellList::Item &parent)
  {
    static const auto patterns = by_shape(
        [](const Shape shape)
        {
          const ReferenceCell &cell = reference_cell(shape);
          return std::array{make_pattern(cell, 0), make_pattern(cell, 1), make_pattern(cell, 2)};
        });
    const Shape shape = parent.cell.shape;
    const Pattern &pattern =
        patterns[shape][shape == Shape::tetrahedron ? choose_diagonal(result.points, parent) : 0];
    known.fill(-1);
    auto id = static_cast<std::uint32_t>(parent.cell.id * pattern.size());
    for (const Child &child : pattern)
    {
      CellList::Item item{{id++, parent.cell.origin, shape}};
      for (int v = 0; v < shape_sizes[shape].n_vertices; ++v)
        item.vertices[v] = point(parent, child.nodes[v]);
      item.faces.fill(CellList::inside);
      for (int side = 0; side < shape_sizes[shape].n_sides; ++side)
        if (child.sides[side] != CellList::inside)
          item.faces[side] = parent.faces[child.sides[side]];
      result.items.push_back(item);
    }
  }

  CellList result;

private:
  int point(const CellList::Item &parent, const Node node)
  {
    if (known[node] >= 0)
      return known[node];
    std::array<int, most_vertices> ends{};
    std::size_t n = 0;
    for (int v = 0; v < most_vertices; ++v)
      if ((node >> v & 1) != 0)
        ends[n++] = parent.vertices[v];
    if (n == 1)
      return ends[0];

    // An edge, a face or a cell is known by its least vertex and the one opposite that.
    const std::size_t least = std::min_element(ends.begin(), ends.begin() + n) - ends.begin();
    const auto [entry, is_new] =
        shared[n / 4].try_emplace(std::uint64_t(ends[least]) << 32 | ends[n - 1 - least],
                                  static_cast<int>(result.points.size()));
    if (is_new)
      result.points.push_back(sum(mean(ends, n), bulge(parent, node)));
    return known[node] = entry->second;
  }

  /// Adds opposite vertices first, so that the cells on both sides of a face round alike.
  Point mean(const std::array<int, most_vertices> &ends, const std::size_t n) const
  {
    Point total{};
    for (std::size_t k = 0; 2 * k < n; ++k)
      total = sum(total, sum(result.points[ends[k]], result.points[ends[n - 1 - k]]));
    return scaled(total, 1 / static_cast<double>(n));
  }

  /// The middle of an edge moves onto its circle, and a quadrilateral's centre half as far.
  Point bulge(const CellList::Item &parent, const Node node) const
  {
    const ReferenceCell &cell = reference_cell(parent.cell.shape);
    Point shift{};
    for (int side = 0; cell.dim == 2 && side < cell.n_sides(); ++side)
    {
      const int face = parent.faces[side];
      const std::vector<int> &ends = cell.sides[side];
      if (face == CellList::inside || circles[face] == nullptr || (node_of(ends) & ~node) != 0)
        continue;
      const Point radial = difference(mean({parent.vertices[ends[0]], parent.vertices[ends[1]]}, 2),
                                      circles[face]->center);
      const double share = node == node_of(ends) ? 1 : 0.5;
      shift = sum(shift, scaled(radial, share * (circles[face]->radius / length(radial) - 1)));
    }
    return shift;
  }

  const std::vector<const Circle *> &circles;
  /// The new points in the present parent, and those in all edges, quadrilaterals and hexahedra.
  std::array<int, 1 << most_vertices> known{};
  std::array<std::unordered_map<std::uint64_t, int>, 3> shared;
};
} // namespace

CellList halve(CellList parents, const std::vector<const Circle *> &circles)
{
  Halver halver(std::move(parents.points), circles);
  if (!parents.items.empty())
    halver.result.items.reserve(parents.items.size()
                                << shape_sizes[parents.items[0].cell.shape].dim);
  for (const CellList::Item &parent : parents.items)
    halver.add_children(parent);
  return std::move(halver.result);
}
} // namespace bmz

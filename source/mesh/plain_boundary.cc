#include "plain_boundary.h"

#include <bmz/error.h>

#include "outline.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

namespace bmz
{
namespace
{
/// The same for both directions of an edge.
std::uint64_t edge_key(const int a, const int b)
{
  return std::uint64_t(std::min(a, b)) << 32 | std::uint32_t(std::max(a, b));
}

struct Side
{
  std::uint64_t key = 0;
  int cell = 0;
  int index = 0;
};

/// A side's vertices, counterclockwise around its cell.
std::pair<int, int> ends(const CoarseMesh &mesh, const int c, const int side)
{
  const CoarseCell &cell = mesh.cells[c];
  const std::vector<int> &corners = reference_cell(cell.shape).sides[side];
  const int first = cell.shape == Shape::quadrilateral && (side == 0 || side == 3) ? 1 : 0;
  return {cell.vertices[corners[first]], cell.vertices[corners[1 - first]]};
}

/// The sides that belong to one cell only, by key. Each other edge must lie between two cells.
std::vector<Side> lone_sides(const PlainMesh &plain, const CoarseMesh &mesh)
{
  std::vector<Side> sides;
  sides.reserve(4 * mesh.cells.size());
  for (int c = 0; c < int(mesh.cells.size()); ++c)
    for (int s = 0, n = reference_cell(mesh.cells[c].shape).n_sides(); s < n; ++s)
    {
      const auto [from, to] = ends(mesh, c, s);
      sides.push_back({edge_key(from, to), c, s});
    }
  std::stable_sort(sides.begin(), sides.end(),
                   [](const Side &a, const Side &b) { return a.key < b.key; });

  std::vector<Side> lone;
  for (auto side = sides.begin(), next = side; side != sides.end(); side = next)
  {
    next =
        std::find_if(side, sides.end(), [&](const Side &other) { return other.key != side->key; });
    const auto [from, to] = ends(mesh, side->cell, side->index);
    if (next - side == 1)
      lone.push_back(*side);
    else if (next - side > 2 || ends(mesh, side[1].cell, side[1].index).first == from)
    {
      const auto number = [&](const Side &s)
      { return plain.cells[mesh.plain_cells[s.cell]].number; };
      throw InputError(fmt::format(
          "{}: elements {} and {} {} the edge from {} to {}.", plain.name, number(side[0]),
          number(side[1]),
          next - side > 2
              ? "are not alone (the mesh is non-manifold): more than two cells share"
              : "overlap (one is inverted, or the mesh is folded): they lie on the same side of",
          describe(mesh.vertices[from]), describe(mesh.vertices[to])));
    }
  }
  return lone;
}

/// The numbers of the parts that each of the @p sides lies in.
std::vector<std::set<int>> part_numbers(const PlainMesh &plain,
                                        const std::vector<int> &vertex_numbers,
                                        const std::vector<Side> &sides)
{
  std::vector<std::set<int>> numbers(sides.size());
  for (const PlainEdge &edge : plain.edges)
  {
    const int a = vertex_numbers[edge.vertices[0]];
    const int b = vertex_numbers[edge.vertices[1]];
    if (a < 0 || b < 0)
      continue;
    const std::uint64_t key = edge_key(a, b);
    const auto side = std::partition_point(sides.begin(), sides.end(),
                                           [&](const Side &s) { return s.key < key; });
    if (side != sides.end() && side->key == key)
      numbers[side - sides.begin()].insert(edge.part);
  }
  return numbers;
}

/// Fills in the mesh's parts, and returns their indices by number.
std::map<int, int> name_parts(const PlainMesh &plain, const std::vector<std::set<int>> &numbers,
                              CoarseMesh &mesh)
{
  std::map<int, int> indices;
  for (const std::set<int> &set : numbers)
    for (const int number : set)
      indices[number] = 0;
  std::map<std::string, int> number_of_name;
  for (auto &[number, index] : indices)
  {
    const PartName part = part_names(plain, {number})[0];
    if (const auto [first, is_new] = number_of_name.emplace(part.name, number); !is_new)
      throw InputError(fmt::format("{}: the physical {} {} and {} both go by the name '{}'.",
                                   plain.name, mesh.dim == 2 ? "curves" : "surfaces", first->second,
                                   number, part.name));
    index = static_cast<int>(mesh.parts.size());
    mesh.parts.push_back(part);
  }
  std::vector<std::string> all = plain.other_names;
  for (const auto *names : {&plain.part_names, &plain.region_names})
    for (const auto &[number, name] : *names)
      all.push_back(name);
  std::copy_if(all.begin(), all.end(), std::back_inserter(mesh.other_groups),
               [&](const std::string &name) { return number_of_name.count(name) == 0; });
  return indices;
}
} // namespace

std::vector<PartName> part_names(const PlainMesh &plain, const std::set<int> &numbers)
{
  std::vector<PartName> names;
  for (const int number : numbers)
  {
    const std::string digits = std::to_string(number);
    const auto named = plain.part_names.find(number);
    names.push_back({named == plain.part_names.end() ? digits : named->second, digits});
  }
  return names;
}

void assign_parts(const PlainMesh &plain, const std::vector<std::set<int>> &numbers,
                  CoarseMesh &mesh)
{
  const std::map<int, int> part_indices = name_parts(plain, numbers, mesh);
  std::map<std::set<int>, int> set_indices;
  for (std::size_t f = 0; f < numbers.size(); ++f)
  {
    const auto [set, is_new] = set_indices.try_emplace(numbers[f], int(set_indices.size()));
    if (is_new)
    {
      std::vector<int> &parts = mesh.part_sets.emplace_back();
      for (const int number : numbers[f])
        parts.push_back(part_indices.at(number));
    }
    mesh.boundary[f].part_set = set->second;
  }
}

void find_boundary(const PlainMesh &plain, const std::vector<int> &vertex_numbers, CoarseMesh &mesh)
{
  const std::vector<Side> sides = lone_sides(plain, mesh);
  const std::vector<std::set<int>> numbers = part_numbers(plain, vertex_numbers, sides);
  std::vector<OutlineEdge> outline;
  for (std::size_t s = 0; s < sides.size(); ++s)
  {
    const int c = sides[s].cell;
    mesh.boundary.push_back({c, sides[s].index, 0});
    const auto [from, to] = ends(mesh, c, sides[s].index);
    const Polygon cell =
        make_polygon(mesh.vertices, mesh.cells[c].vertices.data(), mesh.cells[c].shape);
    outline.push_back({mesh.vertices[from], mesh.vertices[to], cell.center(),
                       plain.cells[mesh.plain_cells[c]].number, !numbers[s].empty()});
  }
  assign_parts(plain, numbers, mesh);
  check_outline(outline, plain.name);
}
} // namespace bmz

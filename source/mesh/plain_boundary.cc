#include <bmz/mesh/plain_boundary.h>

#include <bmz/error.h>

#include "faces.h"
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
  constexpr int per_cell = 4;
  const auto side_of = [&](const std::uint32_t item)
  {
    const int cell = static_cast<int>(item / per_cell), side = static_cast<int>(item % per_cell);
    const auto [from, to] = ends(mesh, cell, side);
    return Side{edge_key(from, to), cell, side};
  };
  const auto key_of = [&](const std::uint32_t item) -> std::array<int, 2>
  {
    const CoarseCell &cell = mesh.cells[item / per_cell];
    const auto &sides = reference_cell(cell.shape).sides;
    if (item % per_cell >= sides.size())
      return {-1, -1};
    const std::vector<int> &corners = sides[item % per_cell];
    const auto [low, high] = std::minmax(cell.vertices[corners[0]], cell.vertices[corners[1]]);
    return {low, high};
  };

  std::vector<Side> lone;
  const auto check = [&](const std::vector<std::uint32_t> &group)
  {
    const Side first = side_of(group[0]);
    if (group.size() == 1)
      return lone.push_back(first);
    const Side second = side_of(group[1]);
    const auto [from, to] = ends(mesh, first.cell, first.index);
    if (group.size() == 2 && ends(mesh, second.cell, second.index).first != from)
      return;
    const auto number = [&](const Side &s) { return plain.cells[mesh.plain_cells[s.cell]].number; };
    throw InputError(fmt::format(
        "{}: elements {} and {} {} the edge from {} to {}.", plain.name, number(first),
        number(second),
        group.size() > 2
            ? "are not alone (the mesh is non-manifold): more than two cells share"
            : "overlap (one is inverted, or the mesh is folded): they lie on the same side of",
        describe(mesh.vertices[from]), describe(mesh.vertices[to])));
  };
  for_each_group(per_cell * mesh.cells.size(), mesh.vertices.size(), key_of, check);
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

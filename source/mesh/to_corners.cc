#include <bmz/mesh/plain_faces.h>

#include "whole_cells.h"

#include <set>

namespace bmz
{
namespace
{
/// The corners of a triangle or a quadrilateral, from its @p edges, which run anticlockwise.
std::vector<int> flat_corners(const IndexLists &edges)
{
  if (edges.size() != 3 && edges.size() != 4)
    return {};
  std::vector<int> corners = {edges[0][0]};
  for (int k = 1; k < edges.size(); ++k)
    for (int e = 0; e < edges.size() && static_cast<int>(corners.size()) == k; ++e)
      if (edges[e][0] == corners.back())
        corners.push_back(edges[e][1]);
  return static_cast<int>(sorted_set(as_list(corners)).size()) == edges.size() ? corners
                                                                               : std::vector<int>();
}

/// Whether two cells are neighbors if, and only if, they have a face on the same points.
bool is_joined_by_points(const FaceMesh &mesh)
{
  std::set<std::vector<int>> seen;
  for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
    if (!seen.insert(sorted_set(mesh.faces[f])).second)
      return false;
  return std::equal(mesh.far_corners.begin(), mesh.far_corners.end(), mesh.faces.items.begin());
}

void add_parts_of(const FaceMesh &mesh, PlainMesh &plain)
{
  for (std::size_t part = 0; part < mesh.parts.size(); ++part)
    plain.part_names[static_cast<int>(part)] = mesh.parts[part].name;
  plain.other_names = mesh.other_groups;
  for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
    for (const int part : mesh.part_sets[mesh.face_sets[f - mesh.n_inner_faces()]])
      if (const IndexLists::List face = mesh.faces[f]; mesh.dim == 2)
        plain.edges.push_back({{face[0], face[1]}, part});
      else
        plain.faces.push_back({{face.begin(), face.end()}, part});
}
} // namespace

std::vector<int> solid_corners(const IndexLists &faces)
{
  // The numbers of points, faces, triangles and quadrilaterals tell the kind.
  const std::vector<int> points = sorted_set(as_list(faces.items));
  const int n_points = static_cast<int>(points.size());
  std::array<int, 6> counts{};
  for (int f = 0; f < faces.size(); ++f)
    ++counts[std::min(faces[f].size(), 5)];
  const std::array<int, 4> kind = {n_points, faces.size(), counts[3], counts[4]};
  constexpr std::array<std::array<int, 4>, 4> kinds = {
      {{4, 4, 4, 0}, {5, 5, 4, 1}, {6, 5, 2, 3}, {8, 6, 0, 6}}};
  if (std::find(kinds.begin(), kinds.end(), kind) == kinds.end())
    return {};

  const int n = n_points < 6 ? n_points - 1 : n_points / 2;
  int first = 0;
  while (faces[first].size() != n)
    ++first;
  const IndexLists::List base = faces[first];
  // Each corner of the base has one edge that leaves it.
  std::vector<int> corners(base.begin(), base.end());
  corners.resize(2 * corners.size(), -1);
  for (int f = 0; f < faces.size(); ++f)
    for (int k = 0, last = faces[f].size() - 1; k < faces[f].size(); last = k++)
      for (const auto &[from, to] :
           {std::pair(faces[f][last], faces[f][k]), std::pair(faces[f][k], faces[f][last])})
        if (has_index(base, from) && !has_index(base, to))
          corners[n + (std::find(base.begin(), base.end(), from) - base.begin())] = to;
  corners.resize(points.size());
  return sorted_set(as_list(corners)) == points ? corners : std::vector<int>();
}

std::optional<PlainMesh> to_plain_mesh(const FaceMesh &mesh)
{
  if (mesh.dim == 1 || !is_joined_by_points(mesh))
    return std::nullopt;
  const IndexLists of_cells = group_pairs(mesh.n_cells,
                                          [&](const auto &visit)
                                          {
                                            for (int f = 0; f < mesh.n_faces(); ++f)
                                              visit(mesh.owners[f], f);
                                            for (int f = 0; f < mesh.n_inner_faces(); ++f)
                                              visit(mesh.neighbors[f], f);
                                          });
  PlainMesh plain;
  plain.name = mesh.name;
  plain.vertices = mesh.points;
  plain.notes = mesh.notes;
  for (int c = 0; c < mesh.n_cells; ++c)
  {
    IndexLists faces;
    for (const int f : of_cells[c])
    {
      faces.add(mesh.faces[f]);
      if (mesh.owners[f] != c)
        std::reverse(faces.items.end() - mesh.faces[f].size(), faces.items.end());
    }
    const std::vector<int> corners = mesh.dim == 2 ? flat_corners(faces) : solid_corners(faces);
    if (mesh.dim == 2 && !corners.empty())
      plain.cells.push_back({corners.size() == 3 ? Shape::triangle : Shape::quadrilateral,
                             {corners[0], corners[1], corners[2], corners.back()},
                             PlainCell::no_region,
                             std::uint64_t(c)});
    else if (corners.size() == 4 || corners.size() == 8)
    {
      PlainSolid &solid = plain.solids.emplace_back();
      std::copy(corners.begin(), corners.end(), solid.vertices.begin());
      solid.n_vertices = static_cast<std::uint8_t>(corners.size());
      solid.number = c;
    }
    else
      return std::nullopt;
  }
  add_parts_of(mesh, plain);
  return plain;
}
} // namespace bmz

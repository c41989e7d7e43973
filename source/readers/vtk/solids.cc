#include "solids.h"

#include "cell_types.h"

#include <fmt/core.h>

#include <algorithm>

namespace bmz::vtk
{
namespace
{
std::vector<int> distinct(std::vector<int> points)
{
  std::sort(points.begin(), points.end());
  points.erase(std::unique(points.begin(), points.end()), points.end());
  return points;
}

bool holds(const Lists::List list, const int point)
{
  return std::find(list.begin(), list.end(), point) != list.end();
}

/// The corners of a polyhedron in the order of a PlainSolid, if it is one. Else none.
std::vector<int> common_corners(const Lists &faces, const std::vector<int> &points)
{
  // The numbers of points, faces, triangles and quadrilaterals tell the kind.
  std::array<std::size_t, 6> counts{};
  for (std::size_t f = 0; f < faces.size(); ++f)
    ++counts[std::min<std::size_t>(faces[f].size(), 5)];
  const std::array<std::size_t, 4> kind = {points.size(), faces.size(), counts[3], counts[4]};
  constexpr std::array<std::array<std::size_t, 4>, 4> kinds = {
      {{4, 4, 4, 0}, {5, 5, 4, 1}, {6, 5, 2, 3}, {8, 6, 0, 6}}};
  if (std::find(kinds.begin(), kinds.end(), kind) == kinds.end())
    return {};

  const std::size_t n = points.size() < 6 ? points.size() - 1 : points.size() / 2;
  std::size_t first = 0;
  while (faces[first].size() != n)
    ++first;
  const Lists::List base = faces[first];
  // Each corner of the base has one edge that leaves it.
  std::vector<int> corners(base.begin(), base.end());
  corners.resize(2 * n, -1);
  for (std::size_t f = 0; f < faces.size(); ++f)
    for (std::size_t k = 0, last = faces[f].size() - 1; k < faces[f].size(); last = k++)
      for (const auto &[from, to] :
           {std::pair(faces[f][last], faces[f][k]), std::pair(faces[f][k], faces[f][last])})
        if (holds(base, from) && !holds(base, to))
          corners[n + (std::find(base.begin(), base.end(), from) - base.begin())] = to;
  corners.resize(points.size());
  return distinct(corners) == points ? corners : std::vector<int>();
}

class SolidBuilder
{
public:
  SolidBuilder(const Dataset &data, const Footprint &footprint, const MeshData *groups,
               PlainMesh &mesh)
      : data(data), merged(footprint.merged), groups(groups), mesh(mesh)
  {
  }

  void add_cell(const int cell)
  {
    if (const int n = cell_type(data.types[cell]).n_corners; n == 0 || n > most_vertices)
      return add_polyhedron(cell);
    get_corners(data, cell, corners);
    for (int &p : corners)
      p = merged[p];
    add(cell, false);
  }

  FaceCenters centers;

private:
  void add(const int cell, const bool is_piece)
  {
    PlainSolid &solid = mesh.solids.emplace_back();
    std::copy(corners.begin(), corners.end(), solid.vertices.begin());
    solid.n_vertices = static_cast<std::uint8_t>(corners.size());
    solid.is_piece = is_piece;
    solid.region = group_of(groups, cell);
    solid.number = cell;
  }

  void add_polyhedron(const int cell)
  {
    get_faces(data, cell, faces);
    merge_corners(merged, faces);
    const std::vector<int> points = distinct(faces.entries);
    if (corners = common_corners(faces, points); !corners.empty())
      return add(cell, false);
    if (points.size() < 4)
      fail(mesh.name, fmt::format("cell {} is degenerate: its points coincide", cell));

    const int center = add_center({points.data(), points.data() + points.size()}, mesh);
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (const Lists::List face = faces[f]; face.size() > most_side_vertices)
      {
        const auto [middle, is_new] = centers.try_emplace(distinct({face.begin(), face.end()}), 0);
        if (is_new)
          middle->second = add_center(face, mesh);
        for (std::size_t k = 0, last = face.size() - 1; k < face.size(); last = k++)
        {
          corners = {face[last], face[k], middle->second, center};
          add(cell, true);
        }
      }
      else if (face.size() >= 3)
      {
        corners.assign(face.begin(), face.end());
        corners.push_back(center);
        add(cell, true);
      }
  }

  const Dataset &data;
  const std::vector<int> &merged;
  const MeshData *groups;
  PlainMesh &mesh;
  std::vector<int> corners;
  Lists faces;
};
} // namespace

int add_center(const Lists::List corners, PlainMesh &mesh)
{
  const double share = 1 / static_cast<double>(corners.size());
  Point center{};
  for (const int p : corners)
    center = sum(center, scaled(difference(mesh.vertices[p], mesh.vertices[corners[0]]), share));
  mesh.vertices.push_back(sum(center, mesh.vertices[corners[0]]));
  for (MeshData &array : mesh.node_data)
    for (std::size_t k = 0, n = array.n_components; k < n; ++k)
    {
      double mean = 0;
      for (const int p : corners)
        mean += share * array.values[p * n + k];
      array.values.push_back(mean);
    }
  return static_cast<int>(mesh.vertices.size()) - 1;
}

PlainFace make_face(std::vector<int> corners, const int part, const FaceCenters &centers)
{
  PlainFace face{distinct(std::move(corners)), part};
  if (const auto center = centers.find(face.vertices); center != centers.end())
    face.vertices.push_back(center->second);
  return face;
}

FaceCenters add_solids(const Dataset &data, const Footprint &footprint, const MeshData *groups,
                       PlainMesh &mesh)
{
  SolidBuilder builder(data, footprint, groups, mesh);
  mesh.solids.reserve(footprint.cells.size());
  for (const int cell : footprint.cells)
    builder.add_cell(cell);
  if (mesh.solids.empty())
    fail(mesh.name, "the cells are degenerate: they have no faces");

  std::vector<int> corners;
  for (std::size_t c = 0; c < data.cells.size(); ++c)
    if (cell_type(data.types[c]).dim == 2 && group_of(groups, c) >= 0)
    {
      get_corners(data, c, corners);
      for (int &p : corners)
        p = footprint.merged[p];
      mesh.faces.push_back(make_face(corners, group_of(groups, c), builder.centers));
    }
  return std::move(builder.centers);
}
} // namespace bmz::vtk

#include "solids.h"

#include <bmz/mesh/plain_faces.h>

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
    if (distinct(corners).size() == corners.size() || merged_faces(cell).size() > 2)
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

  /// Those that have an area. A cell that has collapsed has two at the most.
  IndexLists merged_faces(const int cell)
  {
    get_faces(data, cell, faces);
    merge_corners(merged, faces);
    IndexLists kept;
    for (std::size_t f = 0; f < faces.size(); ++f)
      if (distinct({faces[f].begin(), faces[f].end()}).size() >= 3)
        kept.add(faces[f]);
    return kept;
  }

  void add_polyhedron(const int cell)
  {
    IndexLists whole = merged_faces(cell);
    if (whole.size() <= 2)
      return;
    if (corners = solid_corners(whole); !corners.empty())
      return add(cell, false);
    const std::vector<int> points = distinct(whole.items);
    mesh.uncut[cell] = std::move(whole);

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

void note_collapsed(const std::vector<int> &cells, PlainMesh &mesh)
{
  if (!cells.empty())
    mesh.notes.push_back(
        fmt::format("{} of the file's cells are left out, such as cell {}, as their "
                    "points coincide and they hold nothing.",
                    cells.size(), cells[0]));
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
  std::vector<int> collapsed;
  for (const int cell : footprint.cells)
  {
    const std::size_t before = mesh.solids.size();
    builder.add_cell(cell);
    if (mesh.solids.size() == before)
      collapsed.push_back(cell);
  }
  note_collapsed(collapsed, mesh);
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

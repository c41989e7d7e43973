#include "whole_cells.h"

#include <bmz/error.h>

#include "faces.h"
#include "solid.h"

#include <fmt/core.h>

namespace bmz
{
namespace
{
/// A cell is open if its faces' area vectors sum to this share of their sizes.
constexpr double open_share = 1e-4;
/// A face has no area, and a cell no volume, below this share of what its size would allow.
constexpr double empty_share = 1e-10;

using Faces = std::vector<std::vector<int>>;

IndexLists::List listed_corners(const PlainMesh &plain, const std::size_t listed)
{
  if (plain.dim() == 2)
  {
    const PlainCell &cell = plain.cells[listed];
    return {cell.vertices.data(), cell.vertices.data() + cell.n_vertices()};
  }
  const PlainSolid &solid = plain.solids[listed];
  return {solid.vertices.data(), solid.vertices.data() + solid.n_vertices};
}

/// Reverses faces until each edge is run through in both directions. Files do not see to that.
void align(Faces &faces)
{
  std::map<std::pair<int, int>, std::vector<std::size_t>> at_edges;
  const auto for_edges = [&](const std::size_t f, const auto &visit)
  {
    for (std::size_t k = 0, last = faces[f].size() - 1; k < faces[f].size(); last = k++)
      visit(faces[f][last], faces[f][k]);
  };
  for (std::size_t f = 0; f < faces.size(); ++f)
    for_edges(f, [&](const int a, const int b) { at_edges[std::minmax(a, b)].push_back(f); });

  std::vector<std::size_t> aligned = {0};
  std::vector<bool> is_aligned(faces.size(), false);
  is_aligned[0] = true;
  const auto pass_on = [&](const int a, const int b)
  {
    const std::vector<std::size_t> &pair = at_edges[std::minmax(a, b)];
    const std::size_t other = is_aligned[pair[0]] ? pair.back() : pair[0];
    if (pair.size() != 2 || is_aligned[other])
      return;
    bool runs_alike = false;
    for_edges(other,
              [&](const int c, const int d) { runs_alike = runs_alike || (c == a && d == b); });
    if (runs_alike)
      std::reverse(faces[other].begin(), faces[other].end());
    is_aligned[other] = true;
    aligned.push_back(other);
  };
  std::size_t next = 0;
  while (next < aligned.size())
    for_edges(aligned[next++], pass_on);
}

/// They all point outward, or all inward.
Faces faces_of_listed(const PlainMesh &plain, const int listed)
{
  Faces faces;
  if (const auto whole = plain.uncut.find(listed_number(plain, listed)); whole != plain.uncut.end())
  {
    for (int f = 0; f < whole->second.size(); ++f)
      faces.emplace_back(whole->second[f].begin(), whole->second[f].end());
    if (plain.dim() == 3)
      align(faces);
  }
  else if (plain.dim() == 2)
  {
    const IndexLists::List corners = listed_corners(plain, listed);
    for (int k = 0; k < corners.size(); ++k)
      faces.push_back({corners[k], corners[(k + 1) % corners.size()]});
  }
  else
    for (int side = 0; side < most_sides; ++side)
      if (const SolidFace face = face_of(plain.solids[listed], side); !face.empty())
        faces.emplace_back(face.begin(), face.end());
  return faces;
}

bool has_area(const std::vector<Point> &points, const std::vector<int> &face)
{
  double reach = 0;
  for (const int p : face)
    reach = std::max(reach, length(difference(points[p], points[face[0]])));
  return length(ring_area(points, as_list(face))) >
         empty_share * reach * (face.size() > 2 ? reach : 1);
}
} // namespace

std::uint64_t listed_number(const PlainMesh &plain, const std::size_t listed)
{
  return plain.dim() == 2 ? plain.cells[listed].number : plain.solids[listed].number;
}

IndexLists::List side_vertices(const PlainMesh &plain, const std::size_t side)
{
  if (plain.dim() == 3)
    return as_list(plain.faces[side].vertices);
  return {plain.edges[side].vertices.data(), plain.edges[side].vertices.data() + 2};
}

std::vector<int> sorted_set(const IndexLists::List indices)
{
  std::vector<int> set(indices.begin(), indices.end());
  std::sort(set.begin(), set.end());
  set.erase(std::unique(set.begin(), set.end()), set.end());
  return set;
}

Point mean_corner(const std::vector<Point> &points, const IndexLists::List corners)
{
  Point offset{};
  for (const int p : corners)
    offset = sum(offset, difference(points[p], points[corners[0]]));
  return sum(points[corners[0]], scaled(offset, 1.0 / corners.size()));
}

Point ring_area(const std::vector<Point> &points, const IndexLists::List corners)
{
  const auto to = [&](const int k) { return difference(points[corners[k]], points[corners[0]]); };
  if (corners.size() == 2)
    return {to(1)[1], -to(1)[0], 0};
  Point area{};
  for (int k = 2; k < corners.size(); ++k)
    area = sum(area, cross(to(k - 1), to(k)));
  return scaled(area, 0.5);
}

UsersCells users_cells(const PlainMesh &plain)
{
  std::vector<int> first(plain.n_listed());
  const auto key_of = [&](const std::uint32_t listed)
  {
    std::array<int, 8> key{};
    const IndexLists::List corners = listed_corners(plain, listed);
    std::copy(corners.begin(), corners.end(), key.begin());
    return sorted_key(key, corners.size());
  };
  for_each_group(first.size(), plain.vertices.size(), key_of,
                 [&](const std::vector<std::uint32_t> &copies)
                 {
                   for (const std::uint32_t copy : copies)
                     first[copy] = static_cast<int>(copies[0]);
                 });

  UsersCells cells;
  for (int listed = 0; listed < static_cast<int>(first.size()); ++listed)
  {
    const auto whole = plain.uncut.find(listed_number(plain, listed));
    const bool is_piece = whole != plain.uncut.end();
    if (first[listed] < listed)
      cells.of_listed.push_back(cells.of_listed[first[listed]]);
    else if (is_piece && listed > 0 && listed_number(plain, listed - 1) == whole->first)
      cells.of_listed.push_back(cells.of_listed.back());
    else
    {
      cells.of_listed.push_back(cells.size());
      cells.sources.push_back(listed);
      cells.corners.add(
          sorted_set(is_piece ? as_list(whole->second.items) : listed_corners(plain, listed)));
    }
  }
  return cells;
}

OwnFaces own_faces(const PlainMesh &plain, const UsersCells &cells)
{
  OwnFaces result;
  for (int c = 0; c < cells.size(); ++c)
  {
    Faces faces = faces_of_listed(plain, cells.sources[c]);
    const Point center = mean_corner(plain.vertices, cells.corners[c]);
    Point opening{};
    double surface = 0, volume = 0, reach = 0;
    for (const std::vector<int> &face : faces)
    {
      const Point area = ring_area(plain.vertices, as_list(face));
      const Point arm = difference(mean_corner(plain.vertices, as_list(face)), center);
      opening = sum(opening, area);
      surface += length(area);
      volume += dot(area, arm) / plain.dim();
      reach = std::max(reach, length(arm));
    }
    const bool is_open = length(opening) > open_share * surface;
    if (is_open || !(std::abs(volume) > empty_share * surface * reach))
      throw InputError(
          fmt::format("{}: cell {}, around {}, {}.", plain.name,
                      listed_number(plain, cells.sources[c]), describe(center, plain.dim()),
                      is_open ? "is open: its faces do not close" : "is flat, or its sides cross"));
    for (std::vector<int> &face : faces)
      if (has_area(plain.vertices, face))
      {
        if (volume < 0)
          std::reverse(face.begin(), face.end());
        result.faces.add(face);
        result.cells.push_back(c);
      }
    result.starts.push_back(result.faces.size());
    result.centers.push_back(center);
  }
  return result;
}
} // namespace bmz

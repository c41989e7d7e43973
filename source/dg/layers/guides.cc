#include "guides.h"

#include <algorithm>
#include <utility>

namespace bmz::layers
{
namespace
{
/// Faces whose normals differ by less than 30° are facets of one surface.
constexpr double same_surface = 0.866;
/// A normal that leaves the span of the others by less blocks nothing new.
constexpr double least_sine = 0.2;
} // namespace

Guides::Guides(const CaseGeometry &geometry, const Links &links, const Walls &walls,
               const Borders &borders)
    : normals(links.mesh.points.size())
{
  const FaceTopology &mesh = links.mesh;
  const int first = mesh.n_inner_faces();
  const auto add_face = [&](const int face)
  {
    for (const int corner : mesh.faces[face])
      add(corner, geometry.faces[face].area);
  };
  for (int face = 0; face < first; ++face)
    if (!geometry.mesh.is_shared(face))
      add_twins(mesh, face);
    else if (!borders.of_cells.empty() &&
             borders.of_cells[mesh.owners[face]] != borders.of_cells[mesh.neighbors[face]])
      add_face(face);

  for (int face = first; face < mesh.n_faces(); ++face)
    if (walls.depths[face - first] == 0)
      add_face(face);
  for (int slot = mesh.faces.starts[first]; slot < mesh.faces.starts.back(); ++slot)
  {
    const int face = links.faces[slot], site = face - first;
    const int other = links.across(slot) < 0 ? site : links.faces[links.across(slot)] - first;
    if (walls.depths[site] > 0 || walls.depths[other] > 0 ||
        borders.of_faces[site] == borders.of_faces[other])
      continue;
    const int a = mesh.faces.items[slot];
    const int b = mesh.dim == 3 ? mesh.faces.items[links.ends(slot)[1]] : a;
    const Point line = a == b ? Point{0, 0, 1} : difference(mesh.points[b], mesh.points[a]);
    for (const int point : {a, b})
      add(point, cross(unit_normal(geometry.faces[face].area), line));
  }

  for (int point = 0; point < static_cast<int>(normals.size()); ++point)
  {
    for (const Point &normal : std::exchange(normals[point], {}))
      if (const Point rest = allowed(point, normal); length(rest) > least_sine * length(normal))
        normals[point].push_back(scaled(rest, 1 / length(rest)));
    if (links.is_loose[point])
      normals[point] = {{1, 0, 0}, {0, 1, 0}, {0, 0, 1}};
  }
}

void Guides::add(const int point, const Point &normal)
{
  for (Point &other : normals[point])
    if (const double product = dot(other, normal);
        std::abs(product) >= same_surface * length(other) * length(normal))
    {
      other = sum(other, scaled(normal, std::copysign(1.0, product)));
      return;
    }
  normals[point].push_back(normal);
}

void Guides::add_twins(const FaceTopology &mesh, const int face)
{
  std::array<Frame, 2> frames{};
  for (const bool far : {false, true})
  {
    std::vector<FacePoint> points;
    add_face_points(mesh, {face, far}, points);
    const FacePoint whole = whole_face(points.data(), points.data() + points.size());
    const Point normal = unit_normal(scaled(whole.area, far ? -1 : 1));
    const Point along = unit_normal(cross(normal, difference(points[0].x, whole.x)));
    frames[far] = {normal, along, cross(normal, along)};
    for (const int corner : mesh.corners(face, far))
      add(corner, whole.area);
  }
  for (int k = 0; k < mesh.faces[face].size(); ++k)
    twins.push_back({{mesh.corners(face, false)[k], mesh.corners(face, true)[k]}, frames});
}

Point Guides::allowed(const int point, Point shift) const
{
  if (normals[point].size() == 3)
    return {};
  for (const Point &normal : normals[point])
    shift = difference(shift, scaled(normal, dot(shift, normal)));
  return shift;
}

void Guides::match_twins(std::vector<Point> &shifts) const
{
  // A point where three pairs meet has seven twins, up to three steps away.
  for (int round = 0; round < 3; ++round)
    for (const auto &[points, frames] : twins)
    {
      const int from = length(shifts[points[1]]) < length(shifts[points[0]]) ? 1 : 0;
      Point turned{};
      for (int d = 0; d < 3; ++d)
        turned =
            sum(turned, scaled(frames[1 - from][d], dot(frames[from][d], shifts[points[from]])));
      shifts[points[1 - from]] = allowed(points[1 - from], turned);
    }
}
} // namespace bmz::layers

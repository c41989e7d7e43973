#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/space/periodicity.h>
#include <bmz/wall_layers/mitres.h>
#include <bmz/wall_layers/shifts.h>

#include "frames.h"
#include "star.h"

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A cell keeps at least this fraction of its Jacobian at every corner.
constexpr double least_fraction = 0.04;
constexpr int most_halvings = 10;

/// Finds the shifts of the sides of one color.
class ShiftFinder
{
public:
  ShiftFinder(const LocalMesh &mesh, const Unknowns &unknowns, const CoarseMesh &coarse)
      : mesh(mesh), unknowns(unknowns), frames(mesh, coarse)
  {
    for (const Variable &variable : coarse.variables)
      if (variable.name == "region")
        region = variable.field;
  }

  /// @p walls are the faces of the color, and @p others the rest of the boundary. The distance @p
  /// wanted goes by the coarse face.
  Shifts find(const std::vector<LocalFace> &walls, const std::vector<LocalFace> &others,
              const std::vector<double> &wanted)
  {
    std::map<int, Star> stars;
    std::vector<bool> on_wall(unknowns.n_local(), false);
    tracks.clear();
    for (const LocalFace &face : mesh.boundary)
      tracks[{face.cell, face.side}] = Track::seam;
    for (const LocalFace &face : others)
      tracks[{face.cell, face.side}] = Track::boundary;
    for (const LocalFace &face : walls)
    {
      tracks[{face.cell, face.side}] = Track::wall;
      const CellMap map = mesh.map(face.cell);
      const Point normal = side_normal(map, face.side);
      for (const int v : map.cell.sides[face.side])
      {
        on_wall[unknowns.of(face.cell)[v]] = true;
        Star &star = stars[unknowns.of(face.cell)[v]];
        star.inward.push_back(
            frames.common(mesh.vertices_of(face.cell)[v], scaled(normal, -1 / length(normal))));
        star.cell = &map.cell;
        star.on_simplex = star.on_simplex || map.cell.simplex;
        star.wanted = wanted[face.coarse_face];
        star.height = std::min(star.height, height_over(map, face.side));
      }
    }
    for (int cell = 0; cell < mesh.n_cells(); ++cell)
      for (int v = 0, n = mesh.reference(cell).n_vertices(); v < n; ++v)
        if (const int i = unknowns.of(cell)[v]; i < unknowns.n_owned && on_wall[i])
          add_edges(cell, v, stars[i]);
    return share(stars);
  }

private:
  double region_of(const int cell) const
  {
    double number = 0;
    if (region)
      region->evaluate({1, &mesh.vertex(cell, 0), &mesh.cells[cell].origin, 0}, &number);
    return number;
  }

  int cell_behind(const int cell, const int side) const
  {
    return mesh.hangs(cell, side) ? mesh.hanging_behind(cell, side).begin()->other
                                  : mesh.neighbors_of(cell)[side];
  }

  Track track_of(const int cell, const int side) const
  {
    if (const auto known = tracks.find({cell, side}); known != tracks.end())
      return known->second;
    return region_of(cell) != region_of(cell_behind(cell, side)) ? Track::interface : Track::inner;
  }

  void add_edges(const int cell, const int vertex, Star &star) const
  {
    const ReferenceCell &reference = mesh.reference(cell);
    const auto common = [&](const Point &v)
    { return frames.common(mesh.vertices_of(cell)[vertex], v); };
    for (const std::vector<int> &ends : reference.edges())
    {
      if (ends[0] != vertex && ends[1] != vertex)
        continue;
      Track track = Track::inner;
      for (int side = 0; side < reference.n_sides(); ++side)
      {
        const std::vector<int> &corners = reference.sides[side];
        if (std::count(corners.begin(), corners.end(), ends[0]) == 0 ||
            std::count(corners.begin(), corners.end(), ends[1]) == 0)
          continue;
        const Track kind = track_of(cell, side);
        track = std::max(track, kind);
        if (mesh.dim == 3 && kind != Track::inner && kind != Track::wall)
          star.planes.emplace_back(kind, unit_normal(common(side_normal(mesh.map(cell), side))));
      }
      star.edges.emplace_back(track,
                              common(difference(mesh.vertex(cell, ends[0] + ends[1] - vertex),
                                                mesh.vertex(cell, vertex))));
    }
  }

  /// Only an unknown's owner is sure to see its whole star.
  Shifts share(const std::map<int, Star> &stars) const
  {
    std::map<int, Shift> own;
    for (const auto &[i, star] : stars)
      if (i < unknowns.n_owned)
        own[i] = star.shift();
    Shifts shifts;
    for (int d = 0; d <= mesh.dim; ++d)
    {
      const auto part = [&](Shift &shift) -> double &
      { return d < mesh.dim ? shift.direction[d] : shift.distance; };
      Vector values(unknowns.n_local(), 0.0);
      for (auto &[i, shift] : own)
        values[i] = part(shift);
      unknowns.update_ghosts(values.data());
      for (int cell = 0; cell < mesh.n_cells(); ++cell)
        for (int v = 0, n = mesh.reference(cell).n_vertices(); v < n; ++v)
          if (const double value = values[unknowns.of(cell)[v]]; value != 0)
            part(shifts[mesh.vertices_of(cell)[v]]) = value;
    }
    for (auto &[vertex, shift] : shifts)
      shift.direction = frames.own(vertex, shift.direction);
    return shifts;
  }

  const LocalMesh &mesh;
  const Unknowns &unknowns;
  VertexFrames frames;
  std::optional<Field> region;
  std::map<std::pair<int, int>, Track> tracks;
};

/// Whether a cell stays sound when its vertices go to their places among the @p moved.
bool survives(const LocalMesh &mesh, const int cell, const std::vector<Point> &moved)
{
  const CellMap before = mesh.map(cell);
  const CellMap after(mesh.cells[cell].shape, moved.data(), mesh.vertices_of(cell));
  // Shifts from all four sides can turn a cell over twice, which its Jacobian does not show.
  for (const std::vector<int> &ends : before.cell.edges())
  {
    const int from = mesh.vertices_of(cell)[ends[0]];
    const int to = mesh.vertices_of(cell)[ends[1]];
    if (dot(difference(moved[to], moved[from]),
            difference(mesh.vertices[to], mesh.vertices[from])) <= 0)
      return false;
  }
  return std::all_of(
      before.cell.vertices.begin(), before.cell.vertices.end(),
      [&](const Point &p)
      { return after.jacobian(p).determinant > least_fraction * before.jacobian(p).determinant; });
}

/// A face's cell, with the vertices at their @p places, and the face's corners whose bits are in
/// @p shifted moved on by their @p shifts.
CellMap with_shifts(const LocalMesh &mesh, const LocalFace &face, const std::vector<Point> &places,
                    const Shifts &shifts, const unsigned shifted)
{
  const ReferenceCell &cell = mesh.reference(face.cell);
  const int *vertices = mesh.vertices_of(face.cell);
  std::array<Point, most_vertices> points{};
  std::array<int, most_vertices> indices{};
  for (int v = 0; v < cell.n_vertices(); ++v)
    points[indices[v] = v] = places[vertices[v]];
  for (int k = 0; k < cell.n_side_vertices(); ++k)
    if (const int v = cell.sides[face.side][k]; (shifted >> k & 1U) != 0)
      points[v] = sum(points[v], shifts.at(vertices[v]).vector());
  return {cell.shape, points.data(), indices.data()};
}

/// Whether the gap between a face and its shifted copy is convex: at each corner, the shift must
/// point away from both. A triangle's gap is cut along faces of which only some corners are
/// shifted. Nor may the gap turn over where other walls have moved the corners to @p crossed.
bool gap_is_convex(const LocalMesh &mesh, const LocalFace &face, const Shifts &shifts,
                   const std::vector<Point> &crossed)
{
  const ReferenceCell &cell = mesh.reference(face.cell);
  const Point foot = side_normal(mesh.map(face.cell), face.side);
  const unsigned all = (1U << cell.n_side_vertices()) - 1;
  for (unsigned shifted = 0; shifted <= all; shifted += cell.n_side_vertices() == 3 ? 1 : all)
  {
    const Point top =
        side_normal(with_shifts(mesh, face, mesh.vertices, shifts, shifted), face.side);
    const CellMap at_last = with_shifts(mesh, face, crossed, shifts, shifted);
    for (const int v : cell.sides[face.side])
    {
      const Point way = shifts.at(mesh.vertices_of(face.cell)[v]).direction;
      const Point normal = at_last.jacobian(cell.vertices[v]).push_forward(cell.normals[face.side]);
      if (!(dot(way, top) < (shifted == all ? 0.5 : 0.2) * dot(way, foot) && dot(way, normal) < 0))
        return false;
    }
  }
  return true;
}

/// The vertices' places after the @p shifts of every group of walls, except @p left_out if given.
std::vector<Point> moved_vertices(const LocalMesh &mesh, const std::vector<Shifts> &shifts,
                                  const Shifts *left_out = nullptr)
{
  std::vector<Point> moved = mesh.vertices;
  for (const Shifts &color : shifts)
    for (auto entry = color.begin(); &color != left_out && entry != color.end(); ++entry)
      moved[entry->first] = sum(moved[entry->first], entry->second.vector());
  for (const auto &[vertex, masters] : mesh.hanging_vertices)
  {
    moved[vertex] = {};
    for (const int master : masters)
      moved[vertex] = sum(moved[vertex], scaled(moved[master], 1 / double(masters.size())));
  }
  return moved;
}

/// Halves the shifts around each cell that they spoil. Returns whether there was one.
bool halve_where_needed(const LocalMesh &mesh, const Unknowns &unknowns,
                        const std::vector<std::vector<LocalFace>> &walls,
                        std::vector<Shifts> &shifts)
{
  const std::vector<Point> moved = moved_vertices(mesh, shifts);
  std::vector<int> spoilt;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    if (const int *first = mesh.vertices_of(cell);
        std::any_of(first, first + mesh.reference(cell).n_vertices(),
                    [&](int v) { return moved[v] != mesh.vertices[v]; }) &&
        !survives(mesh, cell, moved))
      spoilt.push_back(cell);
  for (std::size_t color = 0; color < walls.size(); ++color)
  {
    const std::vector<Point> crossed = moved_vertices(mesh, shifts, &shifts[color]);
    for (const LocalFace &face : walls[color])
      if (face.cell < mesh.n_owned && !gap_is_convex(mesh, face, shifts[color], crossed))
        spoilt.push_back(face.cell);
  }
  if (!anywhere(!spoilt.empty(), unknowns.comm))
    return false;

  Vector marks(unknowns.n_local(), 0.0);
  for (const int cell : spoilt)
    for (int v = 0; v < mesh.reference(cell).n_vertices(); ++v)
      marks[unknowns.of(cell)[v]] = 1;
  const std::vector<int> indices = vertex_unknowns(mesh, unknowns);
  for (const auto &[vertex, masters] : mesh.hanging_vertices)
    for (const int master : masters)
      marks[indices[master]] += marks[indices[vertex]];
  unknowns.add_to_owners(marks.data());
  unknowns.update_ghosts(marks.data());
  for (Shifts &color : shifts)
    for (auto &[vertex, shift] : color)
      shift.distance /= marks[indices[vertex]] > 0 ? 2 : 1;
  return true;
}
} // namespace

std::optional<std::vector<Shifts>> find_shifts(const GridView &view,
                                               const std::vector<SpaceFace> &faces,
                                               const CoarseMesh &coarse, const SmoothSides &sides,
                                               const LayerPlan &plan)
{
  const std::vector<int> colors = color_sides(sides, plan);
  const int n_colors = *std::max_element(colors.begin(), colors.end()) + 1;
  std::vector<std::vector<LocalFace>> walls(n_colors);
  std::vector<Shifts> shifts;
  std::vector<double> wanted;
  for (const int side : sides.of_faces)
    wanted.push_back(
        side == SmoothSides::none || plan.distances[side].empty() ? 0 : plan.distances[side][0]);
  // Where a wall's layers cut up a contact, they move its two banks alike.
  const std::vector<MatchedFaces> contacts = match_contacts(view.mesh, coarse);
  Unknowns tied;
  const auto tie = [&](const std::vector<MatchedFaces> &matches) -> const Unknowns &
  {
    return coarse.contacts.empty() ? view.unknowns
                                   : tied = tie_unknowns(view.mesh, view.unknowns, 0, matches);
  };
  for (int color = 0; color < n_colors; ++color)
  {
    const auto is_wall = [&](const LocalFace &face)
    {
      const int side = sides.of_faces[face.coarse_face];
      return side != SmoothSides::none && !plan.distances[side].empty() && colors[side] == color;
    };
    std::vector<LocalFace> others;
    for (const SpaceFace &face : faces)
      (is_wall(face) ? walls[color] : others).push_back(face);
    std::vector<MatchedFaces> crossed;
    std::copy_if(contacts.begin(), contacts.end(), std::back_inserter(crossed),
                 [&](const auto &match)
                 { return !is_wall(match.first) && !is_wall(match.second); });
    shifts.push_back(
        ShiftFinder(view.mesh, tie(crossed), coarse).find(walls[color], others, wanted));
  }
  const Unknowns &unknowns = tie(contacts);
  for (int round = 0; round <= most_halvings; ++round)
    if (!halve_where_needed(view.mesh, unknowns, walls, shifts))
      return shifts;
  return std::nullopt;
}
} // namespace bmz

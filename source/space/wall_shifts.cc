#include <bmz/base/large_vector.h>
#include <bmz/base/parallel.h>
#include <bmz/space/wall_shifts.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A vertex slides along an inner edge only if that leaves the wall at 17° or more.
constexpr double least_cosine = 0.3;
/// A cell keeps at least this share of its Jacobian at every corner.
constexpr double least_share = 0.04;
/// The most that a vertex moves, as a share of its cells' height and of its edge.
constexpr double most_share = 0.75;
constexpr int most_halvings = 10;

/// What an edge is, by rising claim to the vertex that slides along it.
enum class Track
{
  inner,
  interface,
  seam,
  boundary,
  /// An edge of the wall itself, which leads nowhere.
  wall
};

/// What lies around a vertex of a wall.
struct Star
{
  /// The sum of the faces' inward normals, and their number.
  Point inward{};
  int n_faces = 0;
  /// The distance that the ladder asks for, and the least height of a cell over the wall.
  double wanted = 0, height = HUGE_VAL;
  std::vector<std::pair<Track, Point>> edges;

  /// The edge to slide along, or else the normal with the cells' height as its length.
  Point track() const;
  Shift shift() const;
};

Point Star::track() const
{
  const Point normal = scaled(inward, 1 / length(inward));
  const auto cosine = [&](const Point &edge) { return dot(edge, normal) / length(edge); };
  const auto same = [](const Point &a, const Point &b)
  { return length(difference(a, b)) < 0.01 * length(a); };

  // Each cell around an edge lists it, and only some know what it is.
  std::vector<std::pair<Track, Point>> tracks;
  for (const auto &entry : edges)
    if (std::none_of(edges.begin(), edges.end(),
                     [&](const auto &other)
                     { return other.first == Track::wall && other.second == entry.second; }))
      tracks.push_back(entry);
  const auto best = std::max_element(
      tracks.begin(), tracks.end(),
      [&](const auto &a, const auto &b)
      { return std::pair(a.first, cosine(a.second)) < std::pair(b.first, cosine(b.second)); });
  if (best != tracks.end())
  {
    const Point edge = best->second;
    const bool alone = std::all_of(tracks.begin(), tracks.end(),
                                   [&](const auto &other) { return same(edge, other.second); });
    if (best->first >= Track::seam ||
        ((alone || best->first == Track::interface) && cosine(edge) > least_cosine))
      return edge;
  }
  return scaled(normal, height);
}

Shift Star::shift() const
{
  const Point way = track();
  const double rise = dot(way, inward) / n_faces;
  return {scaled(way, 1 / rise), std::min(wanted, most_share * std::min(rise, height))};
}

/// Finds the shifts of the sides of one color.
class ShiftFinder
{
public:
  ShiftFinder(const GridView &view, const CoarseMesh &coarse)
      : mesh(view.mesh), unknowns(view.unknowns)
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
        star.inward = difference(star.inward, scaled(normal, 1 / length(normal)));
        ++star.n_faces;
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

  void add_edges(const int cell, const int vertex, Star &star) const
  {
    const ReferenceCell &reference = mesh.reference(cell);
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
        if (const auto known = tracks.find({cell, side}); known != tracks.end())
          track = std::max(track, known->second);
        else if (region_of(cell) != region_of(mesh.neighbors_of(cell)[side]))
          track = std::max(track, Track::interface);
      }
      star.edges.emplace_back(track, difference(mesh.vertex(cell, ends[0] + ends[1] - vertex),
                                                mesh.vertex(cell, vertex)));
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
    return shifts;
  }

  const LocalMesh &mesh;
  const Unknowns &unknowns;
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
      { return after.jacobian(p).determinant > least_share * before.jacobian(p).determinant; });
}

/// Whether the gap between a face and its shifted copy is convex: at each corner, the shift must
/// point away from both.
bool gap_is_convex(const LocalMesh &mesh, const LocalFace &face, const Shifts &shifts)
{
  const std::vector<int> &corners = mesh.reference(face.cell).sides[face.side];
  std::array<Point, most_vertices> points{};
  std::array<int, most_vertices> indices{};
  for (int v = 0; v < mesh.reference(face.cell).n_vertices(); ++v)
    points[indices[v] = v] = mesh.vertex(face.cell, v);
  for (const int v : corners)
    points[v] = sum(points[v], shifts.at(mesh.vertices_of(face.cell)[v]).vector());
  const Point foot = side_normal(mesh.map(face.cell), face.side);
  const Point top =
      side_normal({mesh.cells[face.cell].shape, points.data(), indices.data()}, face.side);
  return std::all_of(corners.begin(), corners.end(),
                     [&](const int v)
                     {
                       const Point &shift = shifts.at(mesh.vertices_of(face.cell)[v]).direction;
                       return dot(shift, foot) < 0 && dot(shift, top) < 0.5 * dot(shift, foot);
                     });
}

/// Halves the shifts around each cell that they spoil. Returns whether there was one.
bool halve_where_needed(const GridView &view, const std::vector<std::vector<LocalFace>> &walls,
                        std::vector<Shifts> &shifts)
{
  const LocalMesh &mesh = view.mesh;
  std::vector<Point> moved = mesh.vertices;
  std::vector<bool> moves(moved.size(), false);
  for (const Shifts &color : shifts)
    for (const auto &[vertex, shift] : color)
    {
      moved[vertex] = sum(moved[vertex], shift.vector());
      moves[vertex] = true;
    }

  std::vector<int> spoilt;
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    if (const int *first = mesh.vertices_of(cell);
        std::any_of(first, first + mesh.reference(cell).n_vertices(),
                    [&](int v) { return moves[v]; }) &&
        !survives(mesh, cell, moved))
      spoilt.push_back(cell);
  for (std::size_t color = 0; color < walls.size(); ++color)
    for (const LocalFace &face : walls[color])
      if (face.cell < mesh.n_owned && !gap_is_convex(mesh, face, shifts[color]))
        spoilt.push_back(face.cell);
  if (!anywhere(!spoilt.empty(), view.unknowns.comm))
    return false;

  Vector marks(view.unknowns.n_local(), 0.0);
  for (const int cell : spoilt)
    for (int v = 0; v < mesh.reference(cell).n_vertices(); ++v)
      marks[view.unknowns.of(cell)[v]] = 1;
  view.unknowns.add_to_owners(marks.data());
  view.unknowns.update_ghosts(marks.data());
  std::vector<bool> halved(moved.size(), false);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
    for (int v = 0; v < mesh.reference(cell).n_vertices(); ++v)
      halved[mesh.vertices_of(cell)[v]] = marks[view.unknowns.of(cell)[v]] > 0;
  for (Shifts &color : shifts)
    for (auto &[vertex, shift] : color)
      shift.distance /= halved[vertex] ? 2 : 1;
  return true;
}
} // namespace

std::optional<std::vector<Shifts>> find_shifts(const GridView &view,
                                               const std::vector<LabeledFace> &faces,
                                               const CoarseMesh &coarse, const SmoothSides &sides,
                                               const std::vector<Ladder> &ladders)
{
  const int n_colors = *std::max_element(sides.colors.begin(), sides.colors.end()) + 1;
  std::vector<std::vector<LocalFace>> walls(n_colors);
  std::vector<Shifts> shifts;
  std::vector<double> wanted;
  for (const int side : sides.of_faces)
    wanted.push_back(side == SmoothSides::none || ladders[side].empty() ? 0 : ladders[side][0]);
  ShiftFinder finder(view, coarse);
  for (int color = 0; color < n_colors; ++color)
  {
    std::vector<LocalFace> others;
    for (const LabeledFace &face : faces)
    {
      const int side = sides.of_faces[face.coarse_face];
      const bool is_wall =
          side != SmoothSides::none && !ladders[side].empty() && sides.colors[side] == color;
      (is_wall ? walls[color] : others).push_back(face);
    }
    shifts.push_back(finder.find(walls[color], others, wanted));
  }
  for (int round = 0; round <= most_halvings; ++round)
    if (!halve_where_needed(view, walls, shifts))
      return shifts;
  return std::nullopt;
}
} // namespace bmz

#include "columns.h"

#include <algorithm>
#include <map>

namespace bmz::layers
{
namespace
{
using Source = Columns::Source;

class ColumnBuilder
{
public:
  ColumnBuilder(const CaseGeometry &geometry, const Links &links, const Walls &walls,
                const std::vector<Point> &shifts, Columns &columns)
      : geometry(geometry), links(links), old(links.mesh), walls(walls), shifts(shifts),
        columns(columns), mesh(columns.mesh), first(old.n_inner_faces()),
        levels(choose_levels(geometry, walls, columns.depths)),
        first_cells(walls.depths.size(), -1),
        first_points(links.faces.size() - old.faces.starts[first], -1)
  {
    for (int face = first; face < old.n_faces(); ++face)
      if (has_column(face))
        add_column(face);
  }

  void add_faces(const bool inner)
  {
    for (int face = inner ? 0 : first; face < old.n_faces(); ++face)
      if (has_column(face))
      {
        for (int level = inner ? 1 : 0; level <= (inner ? n_layers(face) : 0); ++level)
          add_lid(face, level);
        links.for_slots(face, [&](const int slot) { add_strips(slot, inner); });
      }
      else if (inner == (face < first))
      {
        if (inner)
          for (const int corner : old.corners(face, true))
            mesh.far_corners.push_back(corner);
        for (const int corner : old.faces[face])
          mesh.faces.items.push_back(corner);
        close(old.owners[face], inner ? old.neighbors[face] : -1,
              {Source::Kind::old, face, 0, 0, face - first});
      }
  }

private:
  bool has_column(const int face) const
  {
    return face >= first && columns.depths[face - first] > 0;
  }
  const std::vector<double> &levels_of(const int face) const
  {
    return levels[walls.groups[face - first]];
  }
  int n_layers(const int face) const { return static_cast<int>(levels_of(face).size()) - 1; }
  int cell(const int face, const int layer) const { return first_cells[face - first] + layer; }
  int point(const int slot, const int level) const
  {
    return first_points[slot - old.faces.starts[first]] + level;
  }

  /// A column stands on its face's mean plane, since no linear function follows a layer that is
  /// thinner than its warp. Columns share the points that this leaves in place.
  void add_column(const int face)
  {
    first_cells[face - first] = mesh.n_cells;
    mesh.n_cells += n_layers(face);
    columns.parents.resize(mesh.n_cells, old.owners[face]);
    const Point normal = unit_normal(geometry.faces[face].area);
    const double least_warp = 1e-3 * levels_of(face)[1] * columns.depths[face - first];
    links.for_slots(
        face,
        [&](const int slot)
        {
          const int corner = old.faces.items[slot];
          double warp = dot(normal, difference(old.points[corner], geometry.faces[face].x));
          warp = std::abs(warp) > least_warp ? warp : 0;
          int &start = first_points[slot - old.faces.starts[first]];
          start = static_cast<int>(mesh.points.size());
          if (warp == 0)
            start = shared.try_emplace({corner, walls.groups[face - first]}, start).first->second;
          if (start < static_cast<int>(mesh.points.size()))
            return;
          const Point base = difference(old.points[corner], scaled(normal, warp));
          for (const double level : levels_of(face))
            mesh.points.push_back(sum(base, scaled(shifts[corner], level)));
        });
  }

  void close(const int owner, const int neighbor, const Source &source)
  {
    mesh.faces.close();
    mesh.owners.push_back(owner);
    if (neighbor >= 0)
      mesh.neighbors.push_back(neighbor);
    columns.sources.push_back(source);
  }

  void add_lid(const int face, const int level)
  {
    const bool is_top = level == n_layers(face);
    links.for_slots(face,
                    [&](const int slot)
                    {
                      mesh.faces.items.push_back(is_top ? old.faces.items[slot]
                                                        : point(slot, level));
                      if (level > 0)
                        mesh.far_corners.push_back(point(slot, level));
                    });
    const double height = levels_of(face)[level];
    close(is_top ? old.owners[face] : cell(face, level), level > 0 ? cell(face, level - 1) : -1,
          {Source::Kind::lid, face, height, height, face - first});
  }

  /// Up one of the @p ends and down the other.
  void add_strip_corners(const std::array<int, 2> &ends, const int layer,
                         std::vector<int> &corners) const
  {
    if (ends[1] < 0)
      corners.insert(corners.end(), {point(ends[0], layer + 1), point(ends[0], layer)});
    else if (ends[0] < 0)
      corners.insert(corners.end(), {point(ends[1], layer), point(ends[1], layer + 1)});
    else
      corners.insert(corners.end(), {point(ends[0], layer), point(ends[0], layer + 1),
                                     point(ends[1], layer + 1), point(ends[1], layer)});
  }

  void add_strips(const int slot, const bool inner)
  {
    const std::array<int, 2> ends = links.ends(slot);
    const auto moves = [&](const int end)
    { return end >= 0 && shifts[old.faces.items[end]] != Point{}; };
    if (!moves(ends[0]) && !moves(ends[1]))
      return;
    const int face = links.faces[slot], across = links.across(slot), other = links.faces[across];
    if (inner != has_column(other) || (inner && across < slot))
      return;
    const auto [from, to] = links.ends(across);
    for (int layer = 0; layer < n_layers(face); ++layer)
    {
      add_strip_corners(ends, layer, mesh.faces.items);
      if (inner)
        add_strip_corners({to, from}, layer, mesh.far_corners);
      close(cell(face, layer), inner ? cell(other, layer) : -1,
            {Source::Kind::strip, slot, levels_of(face)[layer], levels_of(face)[layer + 1],
             other - first});
    }
  }

  const CaseGeometry &geometry;
  const Links &links;
  const FaceTopology &old;
  const Walls &walls;
  const std::vector<Point> &shifts;
  Columns &columns;
  FaceTopology &mesh;
  const int first;
  std::vector<std::vector<double>> levels;
  /// The lowest of each boundary face's column, and over each of those faces' slots.
  std::vector<int> first_cells, first_points;
  /// The same for an old point and a group.
  std::map<std::pair<int, int>, int> shared;
};
} // namespace

Columns::Columns(const CaseGeometry &geometry, const Links &links, const Walls &walls,
                 const std::vector<Point> &shifts)
    : depths(walls.depths.size(), 0.0)
{
  const FaceTopology &old = links.mesh;
  mesh.dim = old.dim;
  mesh.coordinates = old.coordinates;
  mesh.n_cells = old.n_cells;
  for (int cell = 0; cell < old.n_cells; ++cell)
    parents.push_back(cell);
  for (std::size_t point = 0; point < shifts.size(); ++point)
    mesh.points.push_back(sum(old.points[point], shifts[point]));
  for (int face = old.n_inner_faces(), site = 0; face < old.n_faces(); ++face, ++site)
    for (const int corner : old.faces[face])
      if (walls.depths[site] > 0)
        depths[site] -=
            dot(shifts[corner], unit_normal(geometry.faces[face].area)) / old.faces[face].size();

  ColumnBuilder builder(geometry, links, walls, shifts, *this);
  builder.add_faces(true);
  builder.add_faces(false);
}
} // namespace bmz::layers

#include "column_pattern.h"

#include <bmz/bubbles/element.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// The side of a quadrilateral that runs around it in the same sense as a triangle's sides.
constexpr int counterclockwise_side = 2;

ColumnPattern box_pattern(const Shape parent, const int side, const int bubbles_per_edge)
{
  ColumnPattern pattern;
  pattern.shape = box_shape(reference_cell(parent).dim);
  const Element &e = element(pattern.shape, std::max(bubbles_per_edge, 1));
  const std::vector<int> &sources = element(parent, e.bubbles_per_edge).side_functions[side];
  const int wall_side = parent == pattern.shape ? side : counterclockwise_side;
  pattern.rises = wall_side % 2 == 0;
  pattern.wall = {0, wall_side};
  pattern.top = {0, wall_side ^ 1};

  // A function stands on the wall's function whose node lies under its own.
  const int axis = wall_side / 2;
  const std::vector<int> &on_wall = e.side_functions[wall_side];
  const auto height = [&](const int f)
  { return pattern.rises ? e.nodes[f][axis] : 1 - e.nodes[f][axis]; };
  const auto source_of = [&](const int f)
  {
    const auto is_under = [&](const int g)
    {
      Point gap = difference(e.nodes[f], e.nodes[g]);
      gap[axis] = 0;
      return length(gap) < 1e-9;
    };
    return sources[std::find_if(on_wall.begin(), on_wall.end(), is_under) - on_wall.begin()];
  };
  const int n_functions = bubbles_per_edge > 0 ? e.n_skeleton : e.n_vertices;
  std::vector<ColumnPattern::Function> &functions = pattern.cells.emplace_back();
  for (int f = 0; f < n_functions; ++f)
  {
    ColumnPattern::Function function{source_of(f), 0, -1};
    for (int g = 0; g < n_functions; ++g)
      if (source_of(g) == function.source)
      {
        ++function.per_layer;
        function.slot += height(g) < height(f) ? 1 : 0;
      }
    functions.push_back(function);
  }

  for (int flank = 0; flank < e.cell.n_sides(); ++flank)
    if (flank / 2 != axis)
    {
      pattern.flanks.push_back({{}, {{0, flank}}});
      for (const int v : e.cell.sides[flank])
        if (height(v) == 0)
          pattern.flanks.back().ends.push_back(source_of(v));
    }
  return pattern;
}

/// Cuts the prism under a tetrahedron's @p side, whose @p corners are in forward order. Each
/// flank's diagonal rises in that direction, so neighbouring columns agree on it.
///
/// The prism's vertices 0 to 2 lie on the wall, and 3 to 5 above them.
ColumnPattern prism_pattern(const int side, const std::vector<int> &corners, const bool bubbles)
{
  ColumnPattern pattern;
  pattern.shape = Shape::tetrahedron;
  const ReferenceCell &cell = reference_cell(pattern.shape);
  const auto edge = [&](const int k)
  { return difference(cell.vertices[corners[k]], cell.vertices[corners[0]]); };
  const bool left_handed = dot(cross(edge(1), edge(2)), cell.normals[side]) > 0;
  for (int k = 0; k < 3; ++k)
    pattern.flanks.push_back(
        {{corners[(k + 1) % 3], corners[(k + 2) % 3]}, std::vector<ColumnPattern::Side>(2)});
  pattern.joints.resize(2);

  for (std::array<int, 4> vertices : {std::array{0, 1, 2, 5}, {0, 1, 5, 4}, {0, 3, 4, 5}})
  {
    if (left_handed)
      std::swap(vertices[0], vertices[1]);
    const int number = pattern.n_cells();
    std::vector<ColumnPattern::Function> &functions = pattern.cells.emplace_back();
    for (const int v : vertices)
      functions.push_back({corners[v % 3], v / 3, 1});
    for (int s = 0; s < cell.n_sides(); ++s)
    {
      std::array<bool, 3> stands_on{};
      int n_high = 0;
      for (const int v : cell.sides[s])
      {
        stands_on[vertices[v] % 3] = true;
        n_high += vertices[v] / 3;
      }
      const int flank =
          int(std::find(stands_on.begin(), stands_on.end(), false) - stands_on.begin());
      const bool across = flank == 3;
      ColumnPattern::Side &role = !across       ? pattern.flanks[flank].sides[n_high - 1]
                                  : n_high == 0 ? pattern.wall
                                  : n_high == 3 ? pattern.top
                                                : pattern.joints[n_high - 1][n_high - number];
      role = {number, s};
      if (bubbles)
        functions.push_back(
            across ? ColumnPattern::Function{cell.n_vertices() + side, n_high, 3}
                   : ColumnPattern::Function{ColumnPattern::on_flank + flank, n_high - 1, 2});
    }
  }
  return pattern;
}
} // namespace

bool runs_forward(const LocalMesh &mesh, const Point &from, const Point &to)
{
  // No edge of a regular mesh is at right angles to this.
  constexpr Point forward = {1, 0.6180339887, 0.2679491924};
  constexpr double least_rise = 1e-4;
  const Point edge = difference(to, from);
  // A rotation keeps the distance from its axis, and the way along that.
  for (const Motion &rotation : mesh.rotations)
  {
    const auto chord = [&](const Point &p) { return length(difference(rotation(p), p)); };
    if (const double rise = chord(to) - chord(from) + forward[1] * dot(edge, rotation.axis());
        std::abs(rise) > least_rise * length(edge))
      return rise > 0;
  }
  return dot(edge, forward) > 0;
}

const ColumnPattern &ColumnPatterns::on(const LocalMesh &mesh, const LocalFace &face)
{
  const Shape parent = mesh.cells[face.cell].shape;
  std::vector<int> corners;
  if (parent == Shape::tetrahedron)
  {
    corners = reference_cell(parent).sides[face.side];
    std::sort(corners.begin(), corners.end(),
              [&](const int a, const int b)
              { return runs_forward(mesh, mesh.vertex(face.cell, a), mesh.vertex(face.cell, b)); });
  }
  const auto [entry, is_new] = known.try_emplace({parent, face.side, corners});
  if (is_new)
    entry->second = corners.empty() ? box_pattern(parent, face.side, bubbles_per_edge)
                                    : prism_pattern(face.side, corners, bubbles_per_edge > 0);
  return entry->second;
}
} // namespace bmz

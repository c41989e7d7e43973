#include "overlaps.h"

#include <bmz/cell/quadrature.h>
#include <bmz/cell/tiling.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// Coordinates that differ by less than this fraction of their size are the same.
constexpr double same_place = 2e-15;

bool are_twins(const LocalMesh &mesh, const int cell, const OldCells &old, const int other)
{
  if (old.shape(other) != mesh.cells[cell].shape)
    return false;
  for (int v = 0; v < shape_sizes[old.shape(other)].n_vertices; ++v)
  {
    const Point &p = mesh.vertex(cell, v);
    const Point gap = difference(old.vertex(other, v), p);
    if (dot(gap, gap) > same_place * same_place * dot(p, p))
      return false;
  }
  return true;
}

using Box = std::array<Range, 3>;

template <typename Vertex>
Box box_around(const Shape shape, const Vertex &vertex)
{
  Box box;
  for (int v = 0; v < shape_sizes[shape].n_vertices; ++v)
  {
    const Point p = vertex(v);
    for (std::size_t k = 0; k < box.size(); ++k)
      box[k].include(p[k]);
  }
  return box;
}

/// The @p candidates whose bounding boxes meet the cell's, or all if none does.
std::vector<int> nearby(const LocalMesh &mesh, const int cell, const OldCells &old,
                        const std::vector<int> &candidates)
{
  const Box own = box_around(mesh.cells[cell].shape, [&](int v) { return mesh.vertex(cell, v); });
  std::vector<int> near;
  for (const int other : candidates)
  {
    const Box box = box_around(old.shape(other), [&](int v) { return old.vertex(other, v); });
    bool meets = true;
    for (int k = 0; k < mesh.dim; ++k)
      meets = meets && box[k].low < own[k].high && own[k].low < box[k].high;
    if (meets)
      near.push_back(other);
  }
  return near.empty() ? candidates : near;
}

/// The CellRule on each of a cell's children.
std::vector<Point> points_in_children(const Shape shape)
{
  std::vector<Point> points;
  for (const Tile &tile : subdivide(reference_cell(shape), 2))
    for (const Point &p : cell_rule(shape).points)
      points.push_back(scaled(tile.place(p), 0.5));
  return points;
}

const std::vector<Point> &rule_points(const Shape shape, const bool in_children)
{
  thread_local ByShape<std::vector<Point>> known;
  if (in_children && known[shape].empty())
    known[shape] = points_in_children(shape);
  return in_children ? known[shape] : cell_rule(shape).points;
}

/// Finds the @p point at @p x in the one of the @p maps, of the @p cells, that it lies deepest in.
void place(const Point &x, const std::vector<int> &cells, const std::vector<CellMap> &maps,
           OverlapPoint &point)
{
  constexpr double clearly_inside = 1e-3, converged = 1e-2;
  point.old_cell = cells[0];
  point.old_reference = maps[0].cell.center();
  double best = -HUGE_VAL;
  for (std::size_t k = 0; k < maps.size() && best < clearly_inside; ++k)
    if (const auto [p, change] = maps[k].invert(x);
        change < converged && maps[k].cell.clearance(p) > best)
    {
      best = maps[k].cell.clearance(p);
      point.old_cell = cells[k];
      point.old_reference = best < -farthest_outside ? snapped(maps[k].cell, p, 0) : p;
    }
}
} // namespace

Overlap find_overlap(const DiscreteProblem &d, const int cell, const OldCells &old,
                     const std::vector<int> &candidates)
{
  for (const int other : candidates)
    if (are_twins(d.mesh, cell, old, other))
      return {other, {}};

  const std::vector<int> near = nearby(d.mesh, cell, old, candidates);
  std::vector<CellMap> maps;
  maps.reserve(near.size());
  for (const int other : near)
    maps.push_back(old.map(other));

  const CellMap map = d.mesh.map(cell);
  const std::vector<Point> &points = rule_points(map.cell.shape, near.size() > 1);
  Overlap overlap;
  overlap.points.reserve(points.size());
  for (const Point &p : points)
  {
    // The capacity is that of the nearest point of the cell's own rule.
    int nearest = 0;
    for (int v = 1; !d.problem.coefficients.capacity.constant && v < map.cell.n_vertices(); ++v)
      nearest = map.cell.value(v, p) > map.cell.value(nearest, p) + 1e-9 ? v : nearest;
    const double weight =
        map.cell.volume / double(points.size()) * map.volume_factor(p) * d.capacity(cell, nearest);
    place(map.position(p), near, maps, overlap.points.emplace_back(OverlapPoint{p, weight, 0, {}}));
  }
  return overlap;
}
} // namespace bmz

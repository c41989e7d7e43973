#include "footprint.h"

#include <bmz/base/range.h>

#include "cell_types.h"
#include "point_index.h"
#include "slits.h"

#include <algorithm>
#include <numeric>

namespace bmz::vtk
{
namespace
{
/// A copy of a point lies within so many round-offs, and within this share of its shortest edge.
constexpr double round_offs = 8, edge_share = 0.05;
/// A face is seen edge-on if it shows less than this share of the area of the cell's largest.
constexpr double edge_on_share = 0.01;

std::vector<int> cells_that_count(const Dataset &data, const std::vector<Ghost> &ghosts)
{
  std::vector<int> cells;
  int dim = 2;
  for (std::size_t c = 0; c < data.cells.size(); ++c)
  {
    if (ghosts[c] != Ghost::none)
      continue;
    const int own = cell_type(data.types[c]).dim;
    if (own > dim)
      cells.clear();
    dim = std::max(dim, own);
    if (own == dim)
      cells.push_back(static_cast<int>(c));
  }
  return cells;
}

/// Merges the copies among the corners of polygons. @p for_each_list calls its argument with Lists
/// of them.
void merge_points(Footprint &footprint, const Dataset &data, const ForEachList &for_each_list)
{
  const std::vector<Point> &points = footprint.points;
  double size = 0;
  // These are squares at first.
  std::vector<double> &reach = footprint.reach;
  reach.assign(points.size(), -1);
  const auto measure = [&](const Lists::List polygon)
  {
    for (std::size_t k = 0, last = polygon.size() - 1; k < polygon.size(); last = k++)
    {
      const Point edge = difference(points[polygon[k]], points[polygon[last]]);
      const double limit = edge == Point{} ? HUGE_VAL : edge_share * edge_share * dot(edge, edge);
      for (const int p : {polygon[k], polygon[last]})
        reach[p] = reach[p] < 0 ? limit : std::min(reach[p], limit);
      size = std::max(size, dot(points[polygon[k]], points[polygon[k]]));
    }
  };
  for_each_list(
      [&](const Lists &polygons)
      {
        for (std::size_t c = 0; c < polygons.size(); ++c)
          measure(polygons[c]);
      });
  const double widest = std::pow(round_offs * data.precision, 2) * size;
  for (double &distance : reach)
    distance = distance < 0 ? distance : std::sqrt(std::min(distance, widest));

  std::vector<int> representatives = PointIndex(points, reach).representatives();
  if (data.may_have_slits)
    keep_slits(for_each_list, representatives, footprint);
  for (int p = 0; p < static_cast<int>(points.size()); ++p)
    if (representatives[p] != p)
      footprint.copies.push_back(p);
  for (int &p : footprint.merged)
    p = representatives[p];
  merge_corners(footprint.merged, footprint.polygons);
}

void merge_points(Footprint &footprint, const Dataset &data)
{
  merge_points(footprint, data, [&](const auto &visit) { visit(footprint.polygons); });
}

Footprint begin_footprint(const Dataset &data, const std::vector<int> &cells,
                          const std::optional<Point> &direction)
{
  Footprint footprint;
  footprint.direction = direction;
  footprint.cells = cells;
  footprint.points.reserve(data.points.size());
  for (const Point &p : data.points)
    footprint.points.push_back(footprint.seen(p));
  footprint.merged.resize(data.points.size());
  std::iota(footprint.merged.begin(), footprint.merged.end(), 0);
  return footprint;
}

/// The lower and the upper face of a solid, if all its other @p faces are seen edge-on.
std::optional<std::array<Lists::List, 2>> find_caps(const Dataset &data, const Lists &faces,
                                                    const Point &direction, double &thickness)
{
  const auto shown = [&](const std::size_t f)
  { return std::abs(dot(area_vector(data.points, faces[f]), direction)); };
  std::array<std::pair<double, std::size_t>, 3> largest{};
  for (std::size_t f = 0; f < faces.size(); ++f)
  {
    largest[2] = std::max(largest[2], {shown(f), f});
    std::sort(largest.begin(), largest.end(), std::greater());
  }
  // A tetrahedron may show just two faces too.
  if (faces.size() < 5 || !(largest[2].first < edge_on_share * largest[1].first))
    return std::nullopt;
  std::array<Lists::List, 2> caps = {faces[largest[0].second], faces[largest[1].second]};
  if (caps[0].size() != caps[1].size())
    return std::nullopt;
  thickness = 0;
  for (std::size_t k = 0; k < caps[0].size(); ++k)
    thickness += dot(difference(data.points[caps[1][k]], data.points[caps[0][k]]), direction) /
                 static_cast<double>(caps[0].size());
  if (thickness < 0)
    std::swap(caps[0], caps[1]);
  thickness = std::abs(thickness);
  return caps;
}

bool has_equal_polygons(const Lists &polygons)
{
  // Two cells of a mesh share two corners at the most, unless their sides are in line.
  std::vector<std::array<std::int64_t, 3>> signatures;
  for (std::size_t c = 0; c < polygons.size(); ++c)
  {
    const Lists::List corners = polygons[c];
    const auto [low, high] = std::minmax_element(corners.begin(), corners.end());
    std::int64_t mixed = 0;
    for (const int p : corners)
      mixed += std::int64_t(p) * 0x9e3779b1 >> 9 ^ p;
    signatures.push_back({*low, *high, mixed});
  }
  std::sort(signatures.begin(), signatures.end());
  return std::adjacent_find(signatures.begin(), signatures.end()) != signatures.end();
}

/// Nothing, unless the solid @p cells are one layer of prisms along the @p direction.
std::optional<Footprint> look_along(const Point &direction, const Dataset &data,
                                    const std::vector<int> &cells)
{
  Footprint footprint = begin_footprint(data, cells, direction);
  const std::vector<Point> &points = footprint.points;
  Lists faces;
  for (const int cell : cells)
  {
    get_faces(data, cell, faces);
    double thickness = 0;
    const auto caps = find_caps(data, faces, direction, thickness);
    if (!caps)
      return std::nullopt;
    footprint.thinnest = std::min(footprint.thinnest, thickness);
    footprint.thickest = std::max(footprint.thickest, thickness);
    const auto [lower, upper] = *caps;
    double y = 0;
    for (const int p : lower)
      y += data.points[p][1] / static_cast<double>(lower.size());
    footprint.taper.include(y / thickness);
    footprint.polygons.add(lower);
    for (const int p : upper)
    {
      const auto gap = [&](const int q)
      {
        const Point step = difference(points[p], points[q]);
        return dot(step, step);
      };
      footprint.merged[p] = *std::min_element(lower.begin(), lower.end(),
                                              [&](int a, int b) { return gap(a) < gap(b); });
    }
  }
  // A point between two layers lies in a lower and in an upper face.
  for (const int p : footprint.polygons.entries)
    if (footprint.merged[p] != p)
      return std::nullopt;
  merge_points(footprint, data);
  if (has_equal_polygons(footprint.polygons))
    return std::nullopt;
  return footprint;
}

/// OpenFOAM.org's foamToVTK cuts each polyhedron into pieces around its centre, and gives these one
/// cellID. If the cells were one layer along the @p axis, this has their faces in its lower plane.
std::optional<Footprint> look_through_pieces(const int axis, const Dataset &data,
                                             const std::vector<int> &cells)
{
  const auto ids = std::find_if(data.cell_data.begin(), data.cell_data.end(),
                                [](const MeshData &a) { return a.name == "cellID"; });
  if (ids == data.cell_data.end())
    return std::nullopt;
  Range span;
  for (const int cell : cells)
    for_each_point(data, cell, [&](const int p) { span.include(data.points[p][axis]); });
  const double thickness = span.high - span.low;
  const auto lies_at = [&](const int p, const double height)
  { return std::abs(data.points[p][axis] - height) < edge_on_share * thickness; };

  Point direction{};
  direction[axis] = 1;
  Footprint footprint = begin_footprint(data, {}, direction);
  footprint.thinnest = footprint.thickest = thickness;
  std::map<Point, double> centers;
  bool is_one_layer = true;
  Lists faces, upper;
  for (const int cell : cells)
  {
    const double id = ids->values[cell];
    for_each_point(data, cell,
                   [&](const int p)
                   {
                     if (!lies_at(p, span.low) && !lies_at(p, span.high))
                       is_one_layer =
                           is_one_layer && centers.emplace(data.points[p], id).first->second == id;
                   });
    if (!is_one_layer)
      return std::nullopt;
    get_faces(data, cell, faces);
    for (std::size_t f = 0; f < faces.size(); ++f)
    {
      const auto all_at = [&](const double height)
      {
        return std::all_of(faces[f].begin(), faces[f].end(),
                           [&](int p) { return lies_at(p, height); });
      };
      if (all_at(span.high))
        upper.add(faces[f]);
      else if (all_at(span.low))
      {
        footprint.polygons.add(faces[f]);
        footprint.cells.push_back(cell);
      }
    }
  }
  if (centers.empty() || footprint.cells.empty())
    return std::nullopt;
  merge_points(footprint, data,
               [&](const auto &visit)
               {
                 visit(footprint.polygons);
                 visit(upper);
               });
  footprint.copies.clear();
  const std::set<int> corners(footprint.polygons.entries.begin(), footprint.polygons.entries.end());
  for (const int p : upper.entries)
    if (corners.count(footprint.merged[p]) == 0)
      return std::nullopt;
  return footprint;
}

/// The axes, and then the normals of a solid @p cell's faces.
std::vector<Point> directions_to_try(const Dataset &data, const int cell)
{
  constexpr std::size_t most_directions = 8;
  std::vector<Point> directions = {{0, 0, 1}, {0, 1, 0}, {1, 0, 0}};
  Lists faces;
  get_faces(data, cell, faces);
  for (std::size_t f = 0; f < faces.size() && directions.size() < most_directions; ++f)
  {
    const Point area = area_vector(data.points, faces[f]);
    const Point normal = scaled(area, 1 / length(area));
    if (std::all_of(directions.begin(), directions.end(),
                    [&](const Point &known) { return length(cross(known, normal)) > 1e-6; }))
      directions.push_back(normal);
  }
  return directions;
}

Footprint keep_solid(const Dataset &data, const std::vector<int> &cells)
{
  Footprint footprint = begin_footprint(data, cells, std::nullopt);
  footprint.is_solid = true;
  merge_points(footprint, data,
               [&](const auto &visit)
               {
                 Lists faces;
                 for (const int cell : cells)
                 {
                   get_faces(data, cell, faces);
                   visit(faces);
                 }
               });
  return footprint;
}
} // namespace

void merge_corners(const std::vector<int> &merged, Lists &polygons)
{
  std::vector<int> &entries = polygons.entries;
  int kept = 0;
  int next = 0;
  for (int &end : polygons.ends)
  {
    const int first = kept;
    for (; next < end; ++next)
      if (const int p = merged[entries[next]]; kept == first || p != entries[kept - 1])
        entries[kept++] = p;
    kept -= kept > first + 1 && entries[kept - 1] == entries[first] ? 1 : 0;
    end = kept;
  }
  entries.resize(kept);
}

Point area_vector(const std::vector<Point> &points, const Lists::List polygon)
{
  Point area{};
  for (std::size_t k = 2; k < polygon.size(); ++k)
    area = sum(area, cross(difference(points[polygon[k - 1]], points[polygon[0]]),
                           difference(points[polygon[k]], points[polygon[0]])));
  return area;
}

Footprint find_footprint(const Dataset &data, const std::vector<Ghost> &ghosts,
                         const std::string &path, const int dim)
{
  const std::vector<int> cells = cells_that_count(data, ghosts);
  if (cells.empty())
    fail(path, "the file holds no cells with an area. For values at points alone, save a CSV file, "
               "and name it in Equation/Tables");
  if (cell_type(data.types[cells[0]]).dim == 3)
  {
    if (dim != 3)
      for (const Point &direction : directions_to_try(data, cells[0]))
        if (std::optional<Footprint> footprint = look_along(direction, data, cells))
          return std::move(*footprint);
    for (int axis = 2; axis >= 0 && dim != 3; --axis)
      if (std::optional<Footprint> footprint = look_through_pieces(axis, data, cells))
        return std::move(*footprint);
    return keep_solid(data, cells);
  }
  Footprint footprint = begin_footprint(data, cells, std::nullopt);
  std::vector<int> corners;
  for (const int cell : cells)
  {
    get_corners(data, cell, corners);
    footprint.polygons.add(corners);
  }
  merge_points(footprint, data);
  return footprint;
}
} // namespace bmz::vtk

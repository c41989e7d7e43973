#include <bmz/space/locate.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace bmz
{
namespace
{
/// How far a point may lie beyond a wall, as a fraction of the length of the cells there.
constexpr double wall_tolerance = 2e-8;

/// The cell's bounding box, widened by more than any search forgives.
std::pair<Point, Point> bounding_box(const LocalMesh &mesh, const int cell)
{
  Point low = mesh.vertex(cell, 0);
  Point high = low;
  for (int v = 1; v < mesh.reference(cell).n_vertices(); ++v)
    for (int d = 0; d < mesh.dim; ++d)
    {
      low[d] = std::min(low[d], mesh.vertex(cell, v)[d]);
      high[d] = std::max(high[d], mesh.vertex(cell, v)[d]);
    }
  const double size = length(difference(high, low));
  for (int d = 0; d < mesh.dim; ++d)
  {
    const double margin = 5 * wall_tolerance * size + 1e-14 * std::abs(low[d]);
    low[d] -= margin;
    high[d] += margin;
  }
  return {low, high};
}

/// A wall layer's own tolerance is a fraction of its thickness, which no user's digits can meet.
std::optional<Point> find_beside(const CellMap &map, const Point &x)
{
  Point p = map.invert(x).first;
  for (double &coordinate : p)
    coordinate = std::clamp(coordinate, 0.0, 1.0);
  if (length(difference(map.position(p), x)) <= wall_tolerance * map.longest_edge())
    return p;
  return std::nullopt;
}

/// Calls @p visit(cell, i) for each own cell, and each listed point @p by_x in its bounding box.
template <typename Visit>
void visit_candidates(const LocalMesh &mesh, const std::vector<Point> &points,
                      std::vector<std::size_t> by_x, const Visit &visit)
{
  std::sort(by_x.begin(), by_x.end(), [&](auto i, auto j) { return points[i][0] < points[j][0]; });
  for (int cell = 0; cell < mesh.n_owned; ++cell)
  {
    const auto box = bounding_box(mesh, cell);
    for (auto i = std::partition_point(by_x.begin(), by_x.end(),
                                       [&](auto k) { return points[k][0] < box.first[0]; });
         i != by_x.end() && points[*i][0] <= box.second[0]; ++i)
    {
      bool candidate = true;
      for (int d = 1; d < mesh.dim; ++d)
        candidate = candidate && box.first[d] <= points[*i][d] && points[*i][d] <= box.second[d];
      if (candidate)
        visit(cell, *i);
    }
  }
}

/// Looks for the points that are not found yet, with @p find(cell, point).
template <typename Find>
void search(const LocalMesh &mesh, const std::vector<Point> &points, MPI_Comm comm,
            const Find &find, std::vector<Location> &locations)
{
  std::vector<std::size_t> missing;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (!locations[i].found)
      missing.push_back(i);
  if (missing.empty())
    return;

  constexpr std::uint32_t nowhere = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> ids(points.size(), nowhere);
  const auto look = [&](const int cell, const std::size_t i)
  {
    if (const std::optional<Point> reference =
            mesh.cells[cell].id < ids[i] ? find(cell, points[i]) : std::nullopt)
    {
      ids[i] = mesh.cells[cell].id;
      locations[i] = {true, cell, *reference};
    }
  };
  visit_candidates(mesh, points, missing, look);
  MPI_Allreduce(MPI_IN_PLACE, ids.data(), static_cast<int>(ids.size()), MPI_UINT32_T, MPI_MIN,
                comm);
  for (const std::size_t i : missing)
    if (locations[i].cell < 0 || mesh.cells[locations[i].cell].id != ids[i])
      locations[i] = {ids[i] != nowhere, -1, {}};
}
} // namespace

std::vector<Location> locate(const LocalMesh &mesh, const std::vector<Point> &points, MPI_Comm comm)
{
  std::vector<Location> locations(points.size());
  search(
      mesh, points, comm, [&](const int cell, const Point &x) { return mesh.map(cell).find(x); },
      locations);
  if (mesh.n_layer_cells > 0)
    search(
        mesh, points, comm,
        [&](const int cell, const Point &x)
        { return mesh.is_layer(cell) ? find_beside(mesh.map(cell), x) : std::nullopt; },
        locations);
  return locations;
}

std::vector<std::vector<Location>> cells_around(const LocalMesh &mesh,
                                                const std::vector<Point> &points)
{
  std::vector<std::vector<Location>> around(points.size());
  std::vector<std::size_t> all(points.size());
  std::iota(all.begin(), all.end(), 0);
  visit_candidates(mesh, points, all,
                   [&](const int cell, const std::size_t i)
                   {
                     if (const std::optional<Point> reference = mesh.map(cell).find(points[i]))
                       around[i].push_back({true, cell, *reference});
                   });
  return around;
}
} // namespace bmz

#include "shifts.h"

#include "guides.h"

#include <algorithm>
#include <queue>
#include <utility>

namespace bmz::layers
{
namespace
{
/// The points within this many depths of a wall give way.
constexpr double reach = 2.5;
/// Rounds of averaging along the wall. An uneven depth mixes the boundary layer.
constexpr int n_rounds = 20;
/// A cell keeps at least this fraction of its volume, and a column's top of its base.
constexpr double least_fraction = 0.1;
/// Where one would not, the depths shrink by this factor, so many times, and then to nothing.
constexpr double shortening = 0.7;
constexpr int n_shortenings = 12;

/// For each point, those at the other ends of its edges in the faces that @p counts takes.
template <typename Counts>
IndexLists neighbors_of(const FaceTopology &mesh, const Counts &counts)
{
  const IndexLists repeated =
      group_pairs(static_cast<int>(mesh.points.size()),
                  [&](const auto &visit)
                  {
                    for (int face = 0; face < mesh.n_faces(); ++face)
                      if (const IndexLists::List corners = mesh.faces[face]; counts(face))
                        for (int k = 0, last = corners.size() - 1; k < corners.size(); last = k++)
                        {
                          visit(corners[k], corners[last]);
                          visit(corners[last], corners[k]);
                        }
                  });
  IndexLists neighbors;
  std::vector<int> seen_from(mesh.points.size(), -1);
  for (int point = 0; point < repeated.size(); ++point)
  {
    for (const int other : repeated[point])
      if (mesh.points[other] != mesh.points[point] &&
          std::exchange(seen_from[other], point) != point)
        neighbors.items.push_back(other);
    neighbors.close();
  }
  return neighbors;
}

class ShiftFinder
{
public:
  ShiftFinder(const CaseGeometry &geometry, const Links &links, const Walls &walls,
              const Borders &borders)
      : geometry(geometry), mesh(links.mesh), walls(walls), guides(geometry, links, walls, borders),
        on_wall(neighbors_of(mesh, [this](const int face) { return is_wall(face); })),
        feet(mesh.points.size(), -1)
  {
    collect_wall_points();
    even_out();
    find_feet();
    even_out();
    find_directions();
  }

  std::vector<Point> shifts()
  {
    for (int round = 0;; ++round)
    {
      std::vector<Point> result = spread();
      const std::vector<int> culprits = spoil_cells(result);
      if (culprits.empty())
        return result;
      for (const int foot : culprits)
        wall[foot].limit = round < n_shortenings ? shortening * wall[foot].depth : 0;
      keep_to_limits();
    }
  }

private:
  struct WallPoint
  {
    int point = 0;
    /// The inward normals of its faces, and their mean.
    std::vector<Point> normals;
    Point normal{};
    double depth = HUGE_VAL, limit = HUGE_VAL, longest_edge = 0;
    /// Its shift for a depth of 1.
    Point direction{};
  };

  bool is_wall(const int face) const
  {
    return face >= mesh.n_inner_faces() && walls.depths[face - mesh.n_inner_faces()] > 0;
  }
  Point between(const int a, const int b) const
  {
    return difference(mesh.points[b], mesh.points[a]);
  }

  void collect_wall_points()
  {
    for (int face = mesh.n_inner_faces(); face < mesh.n_faces(); ++face)
      for (int k = 0; is_wall(face) && k < mesh.faces[face].size(); ++k)
      {
        const int point = mesh.faces[face][k];
        if (feet[point] < 0)
        {
          feet[point] = static_cast<int>(wall.size());
          wall.emplace_back().point = point;
        }
        WallPoint &p = wall[feet[point]];
        p.normals.push_back(scaled(unit_normal(geometry.faces[face].area), -1));
        p.depth = std::min(p.depth, walls.depths[face - mesh.n_inner_faces()]);
      }
    for (WallPoint &p : wall)
    {
      for (const Point &normal : p.normals)
        p.normal = sum(p.normal, scaled(normal, 1.0 / double(p.normals.size())));
      for (const int other : on_wall[p.point])
        p.longest_edge = std::max(p.longest_edge, length(between(p.point, other)));
    }
  }

  std::vector<double> mean_depths() const
  {
    std::vector<double> means;
    for (const WallPoint &p : wall)
    {
      double total = p.depth;
      for (const int other : on_wall[p.point])
        total += wall[feet[other]].depth;
      means.push_back(total / (1 + on_wall[p.point].size()));
    }
    return means;
  }

  void even_out()
  {
    for (int round = 0; round < n_rounds; ++round)
    {
      const std::vector<double> means = mean_depths();
      for (std::size_t k = 0; k < wall.size(); ++k)
        wall[k].depth = std::min(means[k], wall[k].limit);
    }
  }

  /// Makes a dip about each lowered limit.
  void keep_to_limits()
  {
    for (int round = 0; round < 3; ++round)
    {
      const std::vector<double> means = mean_depths();
      for (std::size_t k = 0; k < wall.size(); ++k)
        wall[k].depth = std::min({wall[k].depth, means[k], wall[k].limit});
    }
  }

  /// A point's foot is the nearest wall point that it sees through the mesh. Where the points
  /// meet another wall's, or a boundary that blocks their way, that limits the depth.
  void find_feet()
  {
    const IndexLists neighbors = neighbors_of(mesh, [](int) { return true; });
    std::vector<double> distances(mesh.points.size(), HUGE_VAL);
    using Entry = std::pair<double, int>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    for (const WallPoint &p : wall)
      queue.emplace(distances[p.point] = 0, p.point);
    while (!queue.empty())
    {
      const auto [distance, point] = queue.top();
      queue.pop();
      const int foot = feet[point];
      WallPoint &p = wall[foot];
      if (distance > distances[point] || distance > reach * p.depth + p.longest_edge)
        continue;
      if (distance > 0 && length(guides.allowed(point, p.normal)) < 0.5 * length(p.normal))
        p.limit = std::min(p.limit, std::max(distance / reach, least_fraction * p.depth));
      for (const int other : neighbors[point])
        if (const double way = length(between(p.point, other)); way < distances[other])
        {
          feet[other] = foot;
          queue.emplace(distances[other] = way, other);
        }
        else if (const WallPoint &q = wall[feet[other]]; dot(p.normal, q.normal) < -0.5)
          if (const double gap = dot(between(p.point, q.point), p.normal); gap > 0)
            p.limit = std::min(p.limit, gap / 2 / reach);
    }
  }

  /// Each direction d has d·n = 1 for its faces, by least squares. What that leaves open follows
  /// the neighbors, so that columns lean away from a corner, and fan out around an edge.
  void find_directions()
  {
    constexpr double freedom = 0.1, stiff = 1e6, longest = 2, least_rise = 0.05;
    for (WallPoint &p : wall)
      p.direction = p.normal;
    for (int round = 0; round < 2 * n_rounds; ++round)
    {
      std::vector<Point> next;
      for (const WallPoint &p : wall)
      {
        double weights = 1 / std::pow(reach * p.depth, 2);
        Point mean = scaled(p.normal, weights);
        for (const int other : on_wall[p.point])
        {
          const double weight = 1 / dot(between(p.point, other), between(p.point, other));
          mean = sum(mean, scaled(wall[feet[other]].direction, weight));
          weights += weight;
        }
        Tensor matrix;
        matrix.add_identity(freedom, mesh.dim);
        for (const Point &normal : p.normals)
          matrix.add_square(1.0 / double(p.normals.size()), normal);
        for (const Point &normal : guides.blocked(p.point))
          matrix.add_square(stiff, normal);
        const Point d = guides.allowed(
            p.point, solve_for(matrix, sum(p.normal, scaled(mean, freedom / weights)), mesh.dim));
        next.push_back(scaled(d, std::min(1.0, longest / length(d))));
      }
      for (std::size_t k = 0; k < wall.size(); ++k)
        wall[k].direction = next[k];
    }
    // The free edge of a baffle cannot rise over both its faces.
    for (WallPoint &p : wall)
      for (const Point &normal : p.normals)
        p.direction = dot(p.direction, normal) > least_rise ? p.direction : Point{};
  }

  /// A point follows its foot and that one's neighbors, the less the higher it lies.
  Point follow_wall(const int point) const
  {
    const WallPoint &foot = wall[feet[point]];
    if (foot.point == point)
      return scaled(foot.direction, foot.depth);
    Point shift{};
    double weights = 0, height = 0, depth = 0;
    const auto add = [&](const WallPoint &p)
    {
      const Point way = between(p.point, point);
      const double weight = 1 / dot(way, way);
      shift = sum(shift, scaled(p.direction, weight * p.depth));
      height += weight * std::max(dot(way, p.normal), length(way) - p.longest_edge);
      depth += weight * p.depth;
      weights += weight;
    };
    add(foot);
    for (const int other : on_wall[foot.point])
      add(wall[feet[other]]);
    return height < reach * depth
               ? guides.allowed(
                     point, scaled(shift, (1 - std::max(height, 0.0) / (reach * depth)) / weights))
               : Point{};
  }

  std::vector<Point> spread() const
  {
    std::vector<Point> result(mesh.points.size());
    for (int point = 0; point < static_cast<int>(result.size()); ++point)
      if (feet[point] >= 0)
        result[point] = follow_wall(point);
    guides.match_twins(result);
    return result;
  }

  bool is_spoilt(const FaceTopology &moved, const int cell, std::vector<FacePoint> &surface) const
  {
    surface.clear();
    for (const int index : geometry.sides[cell])
    {
      const FaceSide side = FaceSide::from_index(index);
      const std::size_t start = surface.size();
      add_face_points(moved, side, surface);
      const Point &base = geometry.faces[side.face].area;
      if (is_wall(side.face) &&
          dot(whole_face(&surface[start], surface.data() + surface.size()).area, base) <
              least_fraction * dot(base, base))
        return true;
    }
    return cell_moments(moved, surface).volume < least_fraction * geometry.cells[cell].volume;
  }

  /// The wall points whose @p shifts spoil a cell.
  std::vector<int> spoil_cells(const std::vector<Point> &shifts) const
  {
    FaceTopology moved = mesh;
    for (std::size_t point = 0; point < shifts.size(); ++point)
      moved.points[point] = sum(moved.points[point], shifts[point]);
    std::vector<int> culprits, moving;
    std::vector<FacePoint> surface;
    for (int cell = 0; cell < mesh.n_cells; ++cell)
    {
      moving.clear();
      for (const int index : geometry.sides[cell])
        for (const int point : mesh.corners(index / 2, FaceSide::from_index(index).of_neighbor))
          if (shifts[point] != Point{} && feet[point] >= 0)
            moving.push_back(point);
      if (moving.empty() || !is_spoilt(moved, cell, surface))
        continue;
      for (const int point : moving)
      {
        culprits.push_back(feet[point]);
        for (const int other : on_wall[wall[feet[point]].point])
          if (wall[feet[point]].depth == 0)
            culprits.push_back(feet[other]);
      }
    }
    return culprits;
  }

  const CaseGeometry &geometry;
  const FaceTopology &mesh;
  const Walls &walls;
  Guides guides;
  /// Each wall point's neighbors on the wall.
  IndexLists on_wall;
  std::vector<WallPoint> wall;
  /// For each point, an index into that, or -1.
  std::vector<int> feet;
};
} // namespace

std::vector<Point> find_shifts(const CaseGeometry &geometry, const Links &links, const Walls &walls,
                               const Borders &borders)
{
  return ShiftFinder(geometry, links, walls, borders).shifts();
}
} // namespace bmz::layers

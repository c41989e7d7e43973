#include <bmz/error.h>
#include <bmz/mesh/circles.h>
#include <bmz/mesh/curved_cells.h>
#include <bmz/mesh/polygon.h>

#include <fmt/format.h>

#include <cmath>

namespace bmz
{
namespace
{
constexpr int centre = 4;

Point displacement(const Shape shape, const Bulges &bulges, const Point &p)
{
  const AtMiddles weights = middle_functions(shape, p);
  Point result{};
  for (std::size_t k = 0; k < weights.size(); ++k)
    result = sum(result, scaled(bulges[k], weights[k]));
  return result;
}

/// Refinement halves. Without round-off in a reference point, the cells around a vertex and so all
/// ranks agree on where it goes.
Point without_round_off(Point p)
{
  constexpr double finest = 1 << 16, tolerance = 1e-7;
  for (double &x : p)
    if (const double exact = std::round(x * finest) / finest; std::abs(x - exact) < tolerance)
      x = exact;
  return p;
}

void check_cell(const LocalMesh &mesh, const int cell)
{
  const Polygon polygon =
      make_polygon(mesh.vertices, mesh.vertices_of(cell), mesh.cells[cell].shape);
  for (int v = 0; v < polygon.size; ++v)
  {
    const Point &p = polygon.corners[v];
    if (polygon.turn(v) != 1)
      throw InputError(fmt::format(
          "Mesh/File: refining the second-order elements inverts the cell at {}: the element there "
          "is too thin for its curved side. Mesh the curve more finely, or let Gmsh mend the "
          "element with Mesh.HighOrderOptimize = 2.",
          describe(p)));
    if (mesh.coordinates.has_radius() && p[mesh.coordinates.radial] < 0)
      throw InputError(fmt::format("Mesh/File: a second-order element bends across the axis at {}, "
                                   "but the radius must not be negative.",
                                   describe(p)));
  }
}
} // namespace

AtMiddles middle_functions(const Shape shape, const Point &p)
{
  const double x = p[0];
  const double y = p[1];
  if (shape == Shape::triangle)
    return {4 * (1 - x - y) * x, 4 * x * y, 4 * y * (1 - x - y), 0, 0};
  const double in_x = 4 * x * (1 - x);
  const double in_y = 4 * y * (1 - y);
  return {(1 - x) * in_y, x * in_y, in_x * (1 - y), in_x * y, in_x * in_y};
}

AtMiddles middle_coefficients(const Shape shape, const std::array<double, 4> &corners,
                              const AtMiddles &middles)
{
  const ReferenceCell &cell = reference_cell(shape);
  AtMiddles result{};
  double at_centre = 0;
  for (int side = 0; side < cell.n_sides(); ++side)
  {
    const double mean = (corners[cell.sides[side][0]] + corners[cell.sides[side][1]]) / 2;
    result[side] = std::isnan(middles[side]) ? 0 : middles[side] - mean;
    at_centre += mean / 4 + result[side] / 2;
  }
  if (!cell.simplex && !std::isnan(middles[centre]))
    result[centre] = middles[centre] - at_centre;
  return result;
}

Point invert_curved(const CellMap &straight, const Bulges &bulges, const Point &x)
{
  constexpr int most_iterations = 20;
  // Newton's error after a step is about the step's square.
  constexpr double last_step = 1e-7;
  const Shape shape = straight.cell.shape;
  const Point first = straight.invert(x).first;
  Point p = first;
  for (int iteration = 0; iteration < most_iterations; ++iteration)
  {
    std::array<Point, 3> tangents = straight.jacobian(p).tangents;
    for (int d = 0; d < 2; ++d)
    {
      // A central difference is exact for a parabola.
      Point half{};
      half[d] = 0.5;
      tangents[d] = sum(tangents[d], difference(displacement(shape, bulges, sum(p, half)),
                                                displacement(shape, bulges, difference(p, half))));
    }
    const Point miss =
        difference(difference(x, straight.position(p)), displacement(shape, bulges, p));
    const Point step = scaled({cross(miss, tangents[1])[2], cross(tangents[0], miss)[2], 0},
                              1 / cross(tangents[0], tangents[1])[2]);
    p = sum(p, step);
    if (length(step) < last_step)
      return p;
  }
  return first;
}

void yield_to_circles(CoarseMesh &mesh, const std::vector<Circle> &circles)
{
  const std::vector<int> circle_of_set = match_circles(mesh, circles);
  for (const BoundaryFace &face : mesh.boundary)
    if (!mesh.bulges.empty() && circle_of_set[face.part_set] != no_circle)
      mesh.bulges[face.cell][face.side] = {};
}

void follow_curves(const CoarseMesh &coarse, LocalMesh &mesh)
{
  if (coarse.bulges.empty())
    return;
  const auto is_curved = [&](const int cell)
  { return coarse.bulges[mesh.cells[cell].origin] != Bulges{}; };
  std::vector<bool> moved(mesh.vertices.size(), false);
  for (int cell = 0; cell < mesh.n_cells(); ++cell)
  {
    if (!is_curved(cell))
      continue;
    const std::uint32_t origin = mesh.cells[cell].origin;
    const CoarseCell &root = coarse.cells[origin];
    const CellMap straight(root.shape, coarse.vertices.data(), root.vertices.data());
    for (int v = 0; v < straight.cell.n_vertices(); ++v)
      if (const int vertex = mesh.vertices_of(cell)[v]; !moved[vertex])
      {
        moved[vertex] = true;
        Point &x = mesh.vertices[vertex];
        x = sum(x, displacement(root.shape, coarse.bulges[origin],
                                without_round_off(straight.invert(x).first)));
      }
  }
  for (int cell = 0; cell < mesh.n_owned; ++cell)
    if (is_curved(cell))
      check_cell(mesh, cell);
}
} // namespace bmz

#include <bmz/base/failure.h>
#include <bmz/base/range.h>
#include <bmz/space/sampling.h>
#include <bmz/space/wall_velocity.h>

#include <algorithm>

namespace bmz
{
namespace
{
/// Lobatto's rule with five points on (0, 1). Its ends lie on the flanks.
constexpr std::array<double, 5> nodes = {0, 0.17267316464601143, 0.5, 0.82732683535398857, 1};
constexpr std::array<double, 5> weights = {9.0 / 180, 49.0 / 180, 64.0 / 180, 49.0 / 180,
                                           9.0 / 180};

/// A hair inside the cell, since data may jump on its sides.
constexpr double inset = 1e-9;

Point on_line(Point p, const int axis, const std::size_t node)
{
  p[axis] = std::clamp(nodes[node], inset, 1 - inset);
  return p;
}
} // namespace

bool runs_along_curve(const LocalMesh &mesh, const LocalFace &face,
                      const std::vector<Field> &velocity, const double time)
{
  if (std::none_of(velocity.begin(), velocity.end(), std::mem_fn(&Field::varies_in_space)))
    return false;
  const std::vector<int> &ends = mesh.reference(face.cell).sides[face.side];
  const Point &start = mesh.vertex(face.cell, ends[0]);
  const Point chord = difference(mesh.vertex(face.cell, ends[1]), start);
  SamplePoints points(mesh);
  for (std::size_t k = 0; k < nodes.size(); ++k)
    points.add(face.cell, sum(start, scaled(chord, on_line({}, 0, k)[0])));
  std::vector<Point> values;
  if (attempt([&] { values = points.evaluate(velocity, time); }))
    return false;

  Range crossing;
  for (const Point &a : values)
    crossing.include(cross(a, chord)[2]);
  return crossing.low <= 0 && crossing.high >= 0;
}

std::vector<Point> velocity_along_wall(const LocalMesh &mesh, const std::vector<CellPoint> &points,
                                       const std::vector<Field> &velocity, const double time)
{
  if (points.empty())
    return {};
  const auto axis_along = [&mesh](const int cell) { return 1 - mesh.cells[cell].curved_side / 2; };
  SamplePoints lines(mesh);
  for (const auto &[cell, p] : points)
  {
    const CellMap map = mesh.map(cell);
    for (std::size_t k = 0; k < nodes.size(); ++k)
      lines.add(cell, map.position(on_line(p, axis_along(cell), k)));
  }
  const std::vector<Point> values = lines.evaluate(velocity, time);

  std::vector<Point> result;
  auto value = values.begin();
  for (const auto &[cell, p] : points)
  {
    const CellMap map = mesh.map(cell);
    const int along = axis_along(cell);
    const int across = 1 - along;
    Point flux{};
    for (std::size_t k = 0; k < nodes.size(); ++k)
    {
      const Point node = on_line(p, along, k);
      const Point here = map.jacobian(node).pull_back(scaled(*value++, map.weight(node)));
      flux[across] += weights[k] * here[across];
      flux[along] += (k == 0 ? 1 - p[along] : k + 1 == nodes.size() ? p[along] : 0) * here[along];
    }
    const Jacobian jacobian = map.jacobian(p);
    // On the axis nothing flows, and any velocity will do.
    const double volume = jacobian.determinant * map.weight(p);
    result.push_back(
        scaled(sum(scaled(jacobian.tangents[0], flux[0]), scaled(jacobian.tangents[1], flux[1])),
               volume > 0 ? 1 / volume : 0));
  }
  return result;
}
} // namespace bmz

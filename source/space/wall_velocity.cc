#include <bmz/base/failure.h>
#include <bmz/base/range.h>
#include <bmz/cell/quadrature.h>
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

int axis_across(const LocalMesh &mesh, const int cell)
{
  return mesh.cells[cell].curved_side / 2;
}

/// Calls @p visit with each side parallel to the chord behind which the flow is not bent alike.
template <typename Visit>
void for_unbent_sides(const LocalMesh &mesh, const int cell, const Visit &visit)
{
  for (const int side : {2 * axis_across(mesh, cell), 2 * axis_across(mesh, cell) + 1})
    if (const int other = mesh.neighbors_of(cell)[side];
        other != LocalMesh::no_neighbor &&
        mesh.cells[other].curved_side != mesh.cells[cell].curved_side)
      visit(side);
}

/// The reference points from whose velocities bent_flux() makes the one at @p p.
std::vector<Point> stencil(const LocalMesh &mesh, const int cell, const Point &p)
{
  const int across = axis_across(mesh, cell);
  std::vector<Point> points;
  for (std::size_t k = 0; k < nodes.size(); ++k)
    points.push_back(on_line(p, 1 - across, k));
  for_unbent_sides(mesh, cell,
                   [&](const int side)
                   {
                     for (Point q : cell_rule(Shape::quadrilateral).side_points[side])
                     {
                       q[across] = std::clamp(q[across], inset, 1 - inset);
                       points.push_back(q);
                     }
                   });
  return points;
}

/// The bent velocity on the reference cell, from the given one's @p fluxes on the stencil().
Point bent_flux(const LocalMesh &mesh, const int cell, const Point &p, const Point *fluxes)
{
  const int across = axis_across(mesh, cell);
  const int along = 1 - across;
  const double t = p[along];
  Point flux{};
  flux[along] = (1 - t) * fluxes[0][along] + t * fluxes[nodes.size() - 1][along];
  for (const double weight : weights)
    flux[across] += weight * (*fluxes++)[across];

  // The stream function h · slope · t (t − 1)/2 gives such a side its uneven flow back. Here h
  // falls from 1 on that side to 0 on the opposite one.
  for_unbent_sides(mesh, cell,
                   [&](const int side)
                   {
                     const double slope = std::sqrt(3.0) * (fluxes[1][across] - fluxes[0][across]);
                     const double rise = side % 2 == 0 ? -1 : 1;
                     flux[across] += (0.5 + rise * (p[across] - 0.5)) * slope * (t - 0.5);
                     flux[along] -= rise * slope * t * (t - 1) / 2;
                     fluxes += 2;
                   });
  return flux;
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
  SamplePoints samples(mesh);
  for (const auto &[cell, p] : points)
  {
    const CellMap map = mesh.map(cell);
    for (const Point &node : stencil(mesh, cell, p))
      samples.add(cell, map.position(node));
  }
  const std::vector<Point> values = samples.evaluate(velocity, time);

  std::vector<Point> result;
  auto value = values.begin();
  for (const auto &[cell, p] : points)
  {
    const CellMap map = mesh.map(cell);
    std::vector<Point> fluxes = stencil(mesh, cell, p);
    for (Point &node : fluxes)
      node = map.jacobian(node).pull_back(scaled(*value++, map.weight(node)));
    const Point flux = bent_flux(mesh, cell, p, fluxes.data());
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

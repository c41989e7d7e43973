#include <bmz/sampling/bent_sides.h>

#include <bmz/base/failure.h>
#include <bmz/base/range.h>
#include <bmz/cell/just_inside.h>
#include <bmz/cell/quadrature.h>
#include <bmz/sampling/sampling.h>
#include <bmz/sampling/wall_velocity.h>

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

/// The reference points from whose velocities bent_flux() makes the one at @p p.
std::vector<Point> stencil(const LocalMesh &mesh, const int cell, const Point &p)
{
  const ReferenceCell &reference = mesh.reference(cell);
  std::vector<Point> points;
  if (mesh.cells[cell].curved_side < 0)
    points.push_back(p);
  else
    for (std::size_t k = 0; k < nodes.size(); ++k)
      points.push_back(on_line(p, 1 - mesh.cells[cell].curved_side / 2, k));
  for (int side = 0; side < reference.n_sides(); ++side)
    if (is_evened_from_behind(mesh, cell, side))
      for (const Point &q : cell_rule(reference.shape).side_points[side])
        points.push_back(just_inside(q, reference.center()));
  return points;
}

/// The curl of the quadratic bubble of a @p side. It has no divergence and crosses no other side.
/// Through its own, it is linear with the mean 0.
Point side_eddy(const ReferenceCell &cell, const int side, const Point &p)
{
  double bubble = 1;
  Point slope{};
  for (int other = 0; other < cell.n_sides(); ++other)
    if (other != side)
    {
      const double height = cell.height(other, p);
      slope = sum(scaled(slope, height), scaled(cell.height_gradient(other), bubble));
      bubble *= height;
    }
  return {slope[1], -slope[0], 0};
}

/// The bent velocity on the reference cell, from the given one's @p fluxes on the stencil().
Point bent_flux(const LocalMesh &mesh, const int cell, const Point &p, const Point *fluxes)
{
  Point flux{};
  if (mesh.cells[cell].curved_side < 0)
    flux = *fluxes++;
  else
  {
    const int across = mesh.cells[cell].curved_side / 2;
    const int along = 1 - across;
    flux[along] = (1 - p[along]) * fluxes[0][along] + p[along] * fluxes[nodes.size() - 1][along];
    for (const double weight : weights)
      flux[across] += weight * (*fluxes++)[across];
  }

  // The cell over a column takes the even flow over, so that no divergence is made.
  const ReferenceCell &reference = mesh.reference(cell);
  for (int side = 0; side < reference.n_sides(); ++side)
    if (is_evened_from_behind(mesh, cell, side))
    {
      const Point &normal = reference.normals[side];
      const Point &first = cell_rule(reference.shape).side_points[side][0];
      const double uneven = dot(difference(fluxes[0], fluxes[1]), normal) / 2;
      flux = difference(flux, scaled(side_eddy(reference, side, p),
                                     uneven / dot(side_eddy(reference, side, first), normal)));
      fluxes += 2;
    }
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

#include <bmz/base/range.h>
#include <bmz/error.h>
#include <bmz/mesh/flat_mesh.h>

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// How far a vertex may lie off the plane, as shares of the mesh's length and of its width. Files
/// round to six digits.
constexpr double length_tolerance = 1e-5, width_tolerance = 1e-2;

using Frame = std::array<Point, 3>;

Point unit(const Point &p)
{
  return scaled(p, 1 / length(p));
}

std::vector<Point> corners_in_use(const PlainMesh &plain)
{
  std::vector<bool> used(plain.vertices.size(), false);
  for (const PlainCell &cell : plain.cells)
    for (int v = 0; v < cell.n_vertices(); ++v)
      used[cell.vertices[v]] = true;
  std::vector<Point> corners;
  for (std::size_t v = 0; v < used.size(); ++v)
    if (used[v])
      corners.push_back(plain.vertices[v]);
  return corners;
}

/// The step from the first of the @p points to another that has the greatest @p size.
template <typename Size>
Point greatest_step(const std::vector<Point> &points, const Size &size)
{
  Point best{};
  double greatest = 0;
  for (const Point &p : points)
    if (const Point step = difference(p, points[0]); size(step) > greatest)
      greatest = size(best = step);
  return best;
}

/// Data with 3 components are vectors, and with 9 tensors. With 6 they are symmetric tensors in
/// VTK's order: xx, yy, zz, xy, yz, xz.
void turn(const Frame &frame, MeshData &data)
{
  const std::size_t n = data.n_components;
  if (n != 3 && n != 6 && n != 9)
    return;
  constexpr std::array<std::size_t, 9> symmetric = {0, 3, 5, 3, 1, 4, 5, 4, 2};
  const auto slot = [&](const std::size_t k) { return n == 6 ? symmetric[k] : k; };
  const std::size_t n_entries = n == 3 ? 3 : 9;
  for (std::size_t start = 0; start + n <= data.values.size(); start += n)
  {
    std::array<double, 9> turned{};
    for (std::size_t to = 0; to < n_entries; ++to)
      for (std::size_t from = 0; from < n_entries; ++from)
        // A missing value must not reach the components that it has no share in.
        if (const double share = frame[to % 3][from % 3] * (n == 3 ? 1 : frame[to / 3][from / 3]);
            share != 0)
          turned[to] += share * data.values[start + slot(from)];
    for (std::size_t k = 0; k < n_entries; ++k)
      data.values[start + slot(k)] = turned[k];
  }
}
} // namespace

Frame frame_around(Point normal)
{
  // A plane at 45° drops the later axis, whatever the round-off.
  int dropped = 2;
  for (const int d : {1, 0})
    if (std::abs(normal[d]) > std::abs(normal[dropped]) + length_tolerance)
      dropped = d;
  normal = scaled(normal, std::copysign(1.0, normal[dropped]));
  const int first = dropped == 0 ? 1 : 0;
  Point x = scaled(normal, -normal[first]);
  x[first] += 1;
  x = unit(x);
  const Point y = cross(normal, x);
  return {x, scaled(y, std::copysign(1.0, y[dropped == 2 ? 1 : 2])), normal};
}

std::string describe_axis(const Point &axis)
{
  for (int d = 0; d < 3; ++d)
    if (axis[d] == 1)
      return {"xyz"[d]};
  return fmt::format("direction ({:.6g}, {:.6g}, {:.6g})", axis[0] + 0.0, axis[1] + 0.0,
                     axis[2] + 0.0);
}

void lay_flat(PlainMesh &plain)
{
  const std::vector<Point> corners = corners_in_use(plain);
  if (std::all_of(corners.begin(), corners.end(),
                  [&](const Point &p) { return p[2] == corners[0][2]; }))
    return;
  const Point along = greatest_step(corners, length);
  const auto spanned = [&](const Point &step) { return cross(unit(along), step); };
  const Point across =
      spanned(greatest_step(corners, [&](const Point &step) { return length(spanned(step)); }));
  const double tolerance =
      std::min(length_tolerance * length(along), width_tolerance * length(across));
  // The checks of the cells have better words for a mesh without area, or of no finite size.
  if (!(tolerance > 0 && std::isfinite(length(along) * length(across))))
    return;

  const auto farthest = [&](const Point &normal) {
    return greatest_step(corners, [&](const Point &step) { return std::abs(dot(step, normal)); });
  };
  const auto holds_all = [&](const Point &normal)
  { return std::abs(dot(farthest(normal), normal)) <= tolerance; };
  const std::array<Point, 4> normals = {{{0, 0, 1}, {0, 1, 0}, {1, 0, 0}, unit(across)}};
  const auto *const normal = std::find_if(normals.begin(), normals.end(), holds_all);
  if (normal == normals.end())
  {
    const Point step = farthest(normals.back());
    throw InputError(fmt::format(
        "{}: the mesh is not flat: the vertex {} lies {:.3g} off the plane "
        "through three others. A 2D mesh must lie in one plane. If this is a solid's surface, the "
        "file lacks its cells: "
        "add a Physical Volume, and mesh with `gmsh -3`.",
        plain.name, describe(sum(corners[0], step), 3), std::abs(dot(step, normals.back()))));
  }

  const Frame frame = frame_around(*normal);
  for (Point &p : plain.vertices)
    p = {dot(frame[0], p), dot(frame[1], p), dot(frame[2], corners[0])};
  if (normal == normals.begin())
    return;
  for (std::vector<MeshData> *all : {&plain.node_data, &plain.cell_data, &plain.side_data})
    for (MeshData &data : *all)
      turn(frame, data);
  turn(frame, plain.side_normals);
  plain.notes.push_back(fmt::format("The mesh lies in another plane than z = const. Here x is the "
                                    "file's {}, and y its {}, also in its vectors.",
                                    describe_axis(frame[0]), describe_axis(frame[1])));
}
} // namespace bmz

#include "layout.h"

#include <bmz/mesh/flat_mesh.h>

#include <fmt/core.h>

#include <algorithm>

namespace bmz::foam
{
namespace
{
/// The faces that a 2D mesh does without: one at each cell's front, and one at its back.
struct Caps
{
  bool is_wedge = false;
  std::array<std::vector<int>, 2> faces;
  /// Each side's plane is normal · x = offset. The normals point outward.
  std::array<Point, 2> normals{};
  std::array<double, 2> offsets{};
};

/// Takes a point to x = axes[0] · p, y = stretch (axes[1] · p − shift).
struct Projection
{
  Axes axes;
  double shift = 0, stretch = 1;
};

Point direction_of(const Point &p)
{
  return scaled(p, 1 / length(p));
}

/// The direction of @p p, or the axis that it misses only by the round-off of text.
Point snapped(const Point &p)
{
  const Point direction = direction_of(p);
  for (const Point &axis : same_axes)
    if (length(cross(axis, direction)) < 1e-4)
      return scaled(axis, std::copysign(1.0, dot(axis, direction)));
  return direction;
}

[[noreturn]] void fail_to_flatten(const Assembly &assembly, const std::string &cause)
{
  fail(assembly.mesh.name,
       fmt::format("the case has empty or wedge patches, but {}. Run checkMesh, "
                   "or set Dimension = 3",
                   cause));
}

Caps find_caps(const Assembly &assembly)
{
  const FaceMesh &mesh = assembly.mesh;
  const auto faces_of = [&](const std::string &type)
  {
    std::vector<std::pair<int, Point>> faces;
    for (int f = mesh.n_inner_faces(); f < mesh.n_faces(); ++f)
      if (assembly.patches[mesh.face_sets[f - mesh.n_inner_faces()]].type == type)
        faces.emplace_back(f, face_area(mesh, f));
    return faces;
  };
  Caps caps;
  std::vector<std::pair<int, Point>> candidates = faces_of("wedge");
  caps.is_wedge = !candidates.empty();
  if (!caps.is_wedge)
    candidates = faces_of("empty");

  // A case that is flat in two directions loses the later axis.
  const auto lateness = [](const Point &n) { return 4 * std::abs(n[2]) + 2 * std::abs(n[1]); };
  Point across{};
  for (const auto &[face, area] : candidates)
    if (length(area) > 0 && (across == Point{} || lateness(direction_of(area)) > lateness(across)))
      across = direction_of(area);

  std::array<std::vector<int>, 2> counts;
  counts.fill(std::vector<int>(mesh.n_cells));
  for (const auto &[face, area] : candidates)
    if (std::abs(dot(area, across)) > 0.5 * length(area))
    {
      const int side = dot(area, across) > 0 ? 1 : 0;
      caps.faces[side].push_back(face);
      caps.normals[side] = sum(caps.normals[side], area);
      ++counts[side][mesh.owners[face]];
    }
  for (int c = 0; c < mesh.n_cells; ++c)
    if (counts[0][c] != 1 || counts[1][c] != 1)
      fail_to_flatten(assembly, fmt::format("the cell {} does not reach from one to the other", c));

  for (const int side : {0, 1})
  {
    caps.normals[side] = (caps.is_wedge ? direction_of : snapped)(caps.normals[side]);
    double n = 0;
    for (const int face : caps.faces[side])
      for (const int p : mesh.faces[face])
        caps.offsets[side] += (dot(caps.normals[side], mesh.points[p]) - caps.offsets[side]) / ++n;
  }
  return caps;
}

Projection project_slab(const Caps &caps, Assembly &assembly)
{
  FaceMesh &mesh = assembly.mesh;
  const double depth = caps.offsets[0] + caps.offsets[1];
  for (const int side : {0, 1})
    for (const int face : caps.faces[side])
      for (const int p : mesh.faces[face])
        if (const double height = dot(caps.normals[1], mesh.points[p]) * (2 * side - 1);
            !(depth > 0 && std::abs(height - caps.offsets[side]) <=
                               1e-3 * depth + 1e-5 * length(mesh.points[p])))
          fail_to_flatten(assembly, "they do not lie in two parallel planes");

  assembly.layout.flow_factor = 1 / depth;
  mesh.notes.push_back(fmt::format("The case is flat, and is read as 2D. Fluxes and masses are per "
                                   "unit of thickness; the case's is {:.6g}.",
                                   depth));
  return {frame_around(caps.normals[1])};
}

/// A wedge of the angle θ has flat faces, so 2π/θ of them make a prism on a polygon. The radius is
/// that of the circle with the same area. Then volumes and flows both grow by 2π/θ.
Projection project_wedge(const Caps &caps, Assembly &assembly)
{
  const Point inward = sum(caps.normals[0], caps.normals[1]);
  const double half_angle = std::asin(length(inward) / 2);
  if (!(half_angle > 1e-6))
    fail_to_flatten(assembly, "the wedge's sides are parallel");
  const Point radial = snapped(scaled(inward, -1));
  Point axis = snapped(cross(caps.normals[0], caps.normals[1]));
  if (*std::max_element(axis.begin(), axis.end(),
                        [](double a, double b) { return std::abs(a) < std::abs(b); }) < 0)
    axis = scaled(axis, -1);

  // The sides meet on the axis. The radii have fewer digits than the case's size.
  double shift = -(caps.offsets[0] + caps.offsets[1]) / length(inward), greatest = 0;
  for (const Point &p : assembly.mesh.points)
    greatest = std::max(greatest, dot(radial, p) - shift);
  shift = std::abs(shift) < 1e-4 * greatest ? 0 : shift;

  assembly.layout.flow_factor = M_PI / half_angle;
  assembly.mesh.coordinates = {Coordinates::Kind::axisymmetric, 1};
  assembly.mesh.notes.push_back(
      fmt::format("The case is a wedge of {:.4g} degrees, and is read as axisymmetric. Fluxes and "
                  "masses are for the full turn.",
                  half_angle * 360 / M_PI));
  return {{axis, radial, cross(axis, radial)}, shift, std::sqrt(std::tan(half_angle) / half_angle)};
}

/// Lists the 2D @p points: those of the side @p lower. Returns each 3D point's index there, or -1.
std::vector<int> project_points(const FaceMesh &mesh, const Caps &caps, const int lower,
                                const Projection &projection, std::vector<Point> &points)
{
  std::vector<int> numbers(mesh.points.size(), -1);
  for (const int face : caps.faces[lower])
    for (const int p : mesh.faces[face])
      if (numbers[p] < 0)
      {
        numbers[p] = static_cast<int>(points.size());
        const double y =
            projection.stretch * (dot(projection.axes[1], mesh.points[p]) - projection.shift);
        points.push_back(
            {dot(projection.axes[0], mesh.points[p]), caps.is_wedge ? std::max(y, 0.0) : y, 0});
      }
  // The axis lies in both sides.
  for (const int face : caps.faces[1 - lower])
    for (const int p : mesh.faces[face])
      if (caps.is_wedge && numbers[p] >= 0)
        points[numbers[p]][1] = 0;
  return numbers;
}

/// The index of the patch that the edges on the axis get.
int add_axis_patch(std::vector<Patch> &patches)
{
  Patch axis;
  axis.name = "axis";
  axis.type = "empty";
  for (std::size_t k = 0; k < patches.size(); ++k)
    if (patches[k].name == axis.name && (patches[k].type == "empty" || patches[k].is_symmetry()))
      return static_cast<int>(k);
  while (std::any_of(patches.begin(), patches.end(),
                     [&](const Patch &patch) { return patch.name == axis.name; }))
    axis.name += '_';
  patches.push_back(axis);
  return static_cast<int>(patches.size()) - 1;
}
} // namespace

void flatten(Assembly &assembly)
{
  FaceMesh &mesh = assembly.mesh;
  const Caps caps = find_caps(assembly);
  const Projection projection = (caps.is_wedge ? project_wedge : project_slab)(caps, assembly);
  const Axes &axes = assembly.layout.axes = projection.axes;
  if (axes[0] != same_axes[0] || axes[1] != same_axes[1])
    mesh.notes.push_back(fmt::format("Here x is the case's {}, and y its {}, also in its vectors.",
                                     describe_axis(axes[0]), describe_axis(axes[1])));

  // Along the lower side, a face's corners run with its owner to the left.
  const int lower = dot(caps.normals[0], cross(axes[0], axes[1])) < 0 ? 0 : 1;
  FaceTopology flat;
  flat.dim = 2;
  flat.coordinates = mesh.coordinates;
  flat.n_cells = mesh.n_cells;
  const std::vector<int> numbers = project_points(mesh, caps, lower, projection, flat.points);
  const auto on_axis = [&](const int p)
  { return caps.is_wedge && numbers[p] >= 0 && flat.points[numbers[p]][1] == 0; };

  std::vector<int> edges(mesh.n_faces()), face_sets;
  for (const std::vector<int> &side : caps.faces)
    for (const int face : side)
      edges[face] = -1;
  for (int f = 0; f < mesh.n_faces(); ++f)
  {
    if (edges[f] < 0)
      continue;
    const bool is_inner = f < mesh.n_inner_faces();
    const IndexLists::List near = mesh.faces[f], far = mesh.corners(f, is_inner);
    int n_found = 0, a = 0, b = 0;
    for (int k = 0, last = near.size() - 1; k < near.size(); last = k++)
      if (numbers[near[last]] >= 0 && numbers[near[k]] >= 0 && near[last] != near[k])
      {
        ++n_found;
        a = last;
        b = k;
      }
    edges[f] =
        !is_inner && n_found > 0 && on_axis(near[a]) && on_axis(near[b]) ? -1 : flat.n_faces();
    if (edges[f] < 0)
      continue;
    if (n_found != 1 || numbers[far[a]] < 0 || numbers[far[b]] < 0)
      fail_to_flatten(assembly,
                      fmt::format("the cell {} is no prism between them", mesh.owners[f]));
    flat.faces.add({numbers[near[a]], numbers[near[b]]});
    flat.owners.push_back(mesh.owners[f]);
    if (is_inner)
      flat.neighbors.push_back(mesh.neighbors[f]);
    else
      face_sets.push_back(mesh.face_sets[f - mesh.n_inner_faces()]);
    if (is_inner && !mesh.far_corners.empty())
      flat.far_corners.insert(flat.far_corners.end(), {numbers[far[a]], numbers[far[b]]});
  }

  // A wedge has no faces on its axis.
  int axis_patch = -1;
  for (const int face : caps.faces[lower])
  {
    const IndexLists::List corners = mesh.faces[face];
    for (int k = 0, last = corners.size() - 1; k < corners.size(); last = k++)
      if (on_axis(corners[last]) && on_axis(corners[k]))
      {
        axis_patch = axis_patch < 0 ? add_axis_patch(assembly.patches) : axis_patch;
        flat.faces.add({numbers[corners[k]], numbers[corners[last]]});
        flat.owners.push_back(mesh.owners[face]);
        face_sets.push_back(axis_patch);
      }
  }

  static_cast<FaceTopology &>(mesh) = std::move(flat);
  mesh.face_sets = std::move(face_sets);
  for (Piece &piece : assembly.layout.pieces)
    for (int &face : piece.faces)
      face = edges[face];
}
} // namespace bmz::foam

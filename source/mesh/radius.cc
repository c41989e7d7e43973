#include <bmz/base/round_off.h>
#include <bmz/error.h>
#include <bmz/mesh/radius.h>

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

namespace bmz
{
namespace
{
/// A seam may slant by this share of its shift, since mesh files round their vertices.
constexpr double seam_tolerance = 1e-6;
} // namespace

void set_coordinates(CoarseMesh &mesh, const MeshSettings &settings)
{
  mesh.coordinates = settings.coordinates;
  snap_to_axis(mesh.vertices, mesh.dim, settings);
}

void snap_to_axis(std::vector<Point> &vertices, const int dim, const MeshSettings &settings)
{
  if (!settings.coordinates.has_radius())
    return;
  const int radial = settings.coordinates.radial;
  double greatest = 0;
  for (const Point &vertex : vertices)
    greatest = std::max(greatest, vertex[radial]);
  for (Point &vertex : vertices)
    if (std::abs(vertex[radial]) <= round_off::sums * greatest)
      vertex[radial] = 0;
    else if (vertex[radial] < 0)
      throw InputError(fmt::format("{}: {} is the radius, and must not be negative, but the mesh "
                                   "has a vertex at {}.",
                                   settings.coordinates_place, "xy"[radial],
                                   describe(vertex, dim)));
}

void refuse_radial_seams(const CoarseMesh &mesh, const std::string &place)
{
  for (const Seam &seam : mesh.seams)
    if (const Point &shift = seam.motion.shift;
        mesh.coordinates.has_radius() &&
        (seam.motion.turns() ||
         std::abs(shift[mesh.coordinates.radial]) > seam_tolerance * length(shift)))
      throw InputError(fmt::format("{}: sides at different radii cannot be periodic. Under "
                                   "Mesh/Coordinates, {} is the radius.",
                                   place, "xy"[mesh.coordinates.radial]));
}
} // namespace bmz

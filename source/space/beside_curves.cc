#include <bmz/space/beside_curves.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace bmz
{
namespace
{
/// The nearest face to a point, of those whose gap holds it.
struct Nearest
{
  double distance = HUGE_VAL;
  std::uint32_t id = std::numeric_limits<std::uint32_t>::max();
  Location location;
};

/// The points that are @p missing come by rising x, and each has its entry in @p nearest.
void offer(const LocalMesh &mesh, const LocalFace &face, const SmoothSides::Gap &gap,
           const std::vector<Point> &missing, std::vector<Nearest> &nearest)
{
  const ReferenceCell &cell = mesh.reference(face.cell);
  const std::vector<int> &ends = cell.sides[face.side];
  const Point &from = mesh.vertex(face.cell, ends[0]);
  const Point chord = difference(mesh.vertex(face.cell, ends[1]), from);
  const double width = gap.fixed + gap.bend * dot(chord, chord);
  const double low = from[0] + std::min(chord[0], 0.0) - width;
  const double high = from[0] + std::max(chord[0], 0.0) + width;
  for (auto p = std::partition_point(missing.begin(), missing.end(),
                                     [low](const Point &x) { return x[0] < low; });
       p != missing.end() && (*p)[0] <= high; ++p)
  {
    const Point step = difference(*p, from);
    const double s = std::clamp(dot(step, chord) / dot(chord, chord), 0.0, 1.0);
    const double distance = length(difference(step, scaled(chord, s)));
    const std::uint32_t id = mesh.cells[face.cell].id;
    Nearest &best = nearest[p - missing.begin()];
    const Point &start = cell.vertices[ends[0]];
    if (distance <= width && std::pair(distance, id) < std::pair(best.distance, best.id))
      best = {distance,
              id,
              {true, face.cell, sum(start, scaled(difference(cell.vertices[ends[1]], start), s))}};
  }
}

/// Leaves each location to the rank whose face is the nearest of all.
void agree(std::vector<Nearest> &nearest, MPI_Comm comm)
{
  const int n = static_cast<int>(nearest.size());
  std::vector<double> distances(n);
  std::transform(nearest.begin(), nearest.end(), distances.begin(),
                 [](const Nearest &entry) { return entry.distance; });
  MPI_Allreduce(MPI_IN_PLACE, distances.data(), n, MPI_DOUBLE, MPI_MIN, comm);
  std::vector<std::uint32_t> ids(n);
  for (int k = 0; k < n; ++k)
    ids[k] = nearest[k].distance == distances[k] ? nearest[k].id : Nearest().id;
  MPI_Allreduce(MPI_IN_PLACE, ids.data(), n, MPI_UINT32_T, MPI_MIN, comm);
  for (int k = 0; k < n; ++k)
    if (nearest[k].id != ids[k])
      nearest[k].location = {true, -1, {}};
}
} // namespace

std::vector<Location> locate_up_to_curves(const LocalMesh &mesh, const SmoothSides &sides,
                                          const std::vector<Point> &points, MPI_Comm comm)
{
  std::vector<Location> locations = locate(mesh, points, comm);
  std::vector<std::size_t> indices;
  for (std::size_t i = 0; i < points.size(); ++i)
    if (!locations[i].found)
      indices.push_back(i);
  if (indices.empty() || mesh.dim != 2)
    return locations;
  std::stable_sort(indices.begin(), indices.end(),
                   [&](auto i, auto j) { return points[i][0] < points[j][0]; });
  std::vector<Point> missing(indices.size());
  std::transform(indices.begin(), indices.end(), missing.begin(),
                 [&](const std::size_t i) { return points[i]; });

  std::vector<Nearest> nearest(missing.size());
  for (const LocalFace &face : mesh.boundary)
    if (face.cell < mesh.n_owned)
      offer(mesh, face, sides.gaps[face.coarse_face], missing, nearest);
  agree(nearest, comm);
  for (std::size_t k = 0; k < indices.size(); ++k)
    locations[indices[k]] = nearest[k].location;
  return locations;
}
} // namespace bmz
